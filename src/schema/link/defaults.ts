import {
  type EnumDescriptorProto,
  type FieldDescriptorProto,
  FieldDescriptorProto_Type as FieldType,
} from "@bufbuild/protobuf/wkt";
import type { Declaration } from "./symbols.js";

const INTEGER_BITS = new Map([
  ...[FieldType.INT32, FieldType.SINT32, FieldType.SFIXED32].map((type) => [type, -32] as const),
  ...[FieldType.INT64, FieldType.SINT64, FieldType.SFIXED64].map((type) => [type, -64] as const),
  ...[FieldType.UINT32, FieldType.FIXED32].map((type) => [type, 32] as const),
  ...[FieldType.UINT64, FieldType.FIXED64].map((type) => [type, 64] as const),
] as [FieldType, number][]);

export function isIntegerType(type: FieldType): boolean {
  return INTEGER_BITS.has(type);
}

/** Whether a field's `default_value` is a value of its type, written as protoc writes it. */
export function isValidDefault(
  { type, defaultValue }: FieldDescriptorProto,
  target: Declaration | undefined,
): boolean {
  const bits = INTEGER_BITS.get(type);
  if (bits !== undefined) {
    if (!/^-?\d{1,20}$/.test(defaultValue)) return false;
    const value = BigInt(defaultValue);
    return value === (bits < 0 ? BigInt.asIntN(-bits, value) : BigInt.asUintN(bits, value));
  }
  switch (type) {
    case FieldType.FLOAT:
    case FieldType.DOUBLE:
      return /^(-?inf|nan|-?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?)$/.test(defaultValue.replace("E", "e"));
    case FieldType.BOOL:
      return defaultValue === "true" || defaultValue === "false";
    case FieldType.ENUM:
      return target?.kind === "enum" && valueNamesOf(target.proto).has(defaultValue);
    default:
      return type === FieldType.STRING || type === FieldType.BYTES;
  }
}

const valueNames = new WeakMap<EnumDescriptorProto, Set<string>>();

function valueNamesOf(enumType: EnumDescriptorProto): Set<string> {
  const names = valueNames.get(enumType) ?? new Set(enumType.value.map(({ name }) => name));
  valueNames.set(enumType, names);
  return names;
}
