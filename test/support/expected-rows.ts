/** The rows that the manual promises for the messages of protobuf-es, to compare with what other readers find in a table. */
import { type DescField, type DescMessage, fromBinary } from "@bufbuild/protobuf";
import { type ReflectMessage, reflect } from "@bufbuild/protobuf/reflect";
import { FeatureSet_FieldPresence } from "@bufbuild/protobuf/wkt";

export const expectedRow = (desc: DescMessage, bytes: Uint8Array) =>
  rowOf(reflect(desc, fromBinary(desc, new Uint8Array(bytes))));

function cellOf(field: DescField, value: unknown): unknown {
  if (field.enum) return field.enum.values.find(({ number }) => number === value)?.name ?? `${value}`;
  return field.message ? rowOf(value as ReflectMessage) : value;
}

function rowOf(message: ReflectMessage) {
  const cells = message.fields.map((field) => {
    if (field.fieldKind === "list")
      return [field.name, [...message.get(field)].map((element) => cellOf(field, element))];
    if (field.fieldKind === "map")
      return [
        field.name,
        new Map([...message.get(field)].map(([key, value]) => [`${key}`, cellOf(field, value)])),
      ];
    const isNull =
      !message.isSet(field) && (field.message || field.presence !== FeatureSet_FieldPresence.IMPLICIT);
    return [field.name, isNull ? null : cellOf(field, message.get(field))];
  });
  return Object.fromEntries(cells.length > 0 ? cells : [["__dummy_field_in_empty_struct", null]]);
}

/** What a reader gave, in the containers of what is expected. */
export function like(expected: unknown, got: unknown): unknown {
  if (got === undefined || got === null) return null;
  if (typeof got !== "object") return got;
  if (expected instanceof Uint8Array) return Buffer.from(got as Uint8Array).equals(expected) ? expected : got;
  if (Array.isArray(expected))
    return [...(got as unknown[])].map((element, index) => like(expected[index], element));
  const entries: [unknown, unknown][] = Array.isArray(got) ? got : Object.entries(got);
  if (expected instanceof Map)
    return new Map(entries.map(([key, value]) => [`${key}`, like(expected.get(`${key}`), value)]));
  return Object.fromEntries(entries.map(([key, value]) => [key, like(Object(expected)[`${key}`], value)]));
}
