/** The JavaScript libraries, each used in its fastest way. */
import {
  type DescField,
  type DescMessage,
  fromBinary,
  fromJsonString,
  type Registry,
  ScalarType,
  toBinary,
  toJsonString,
} from "@bufbuild/protobuf";
import protobuf from "protobufjs";
import type { Converter } from "./built.js";

/** With `asRows`, they print declared names and absent fields, which is as near as they come to a row. */
export function bufbuild(registry: Registry, message: string, asRows = false): Converter {
  const desc = registry.getMessage(message) as DescMessage;
  const options = { registry, useProtoFieldName: asRows, alwaysEmitImplicit: asRows };
  return {
    decode: (bytes) =>
      Buffer.from(toJsonString(desc, fromBinary(desc, bytes, { readUnknownFields: false }), options)),
    encode: (json) => toBinary(desc, fromJsonString(desc, json.toString(), options)),
  };
}

/** Its generated code and its own JSON, which leaves out work: an Any stays packed, a Timestamp stays two numbers. */
export function protobufjs(registry: Registry, message: string, asRows = false): Converter {
  const type = rootOf(registry, asRows).lookupType(flatName(message));
  const options = { longs: String, enums: String, bytes: String, json: true, defaults: asRows };
  return {
    decode: (bytes) => Buffer.from(JSON.stringify(type.toObject(type.decode(bytes), options))),
    encode: (json) => type.encode(type.fromObject(JSON.parse(json.toString()))).finish(),
  };
}

function flatName(typeName: string): string {
  return typeName.replaceAll(".", "_");
}

function rootOf(registry: Registry, asRows: boolean): protobuf.Root {
  const groups = new Set(
    [...registry].flatMap((type) =>
      type.kind === "message" ? type.fields.filter(isGroup).map((field) => field.message) : [],
    ),
  );
  const root = new protobuf.Root();
  for (const desc of registry) {
    if (desc.kind === "enum") {
      const values = Object.fromEntries(desc.values.map(({ name, number }) => [name, number]));
      root.add(new protobuf.Enum(flatName(desc.typeName), values, { allow_alias: true }));
    } else if (desc.kind === "message") {
      const type = Object.assign(new protobuf.Type(flatName(desc.typeName)), { group: groups.has(desc) });
      for (const field of desc.fields) type.add(fieldOf(field, asRows ? field.name : field.jsonName));
      root.add(type);
    }
  }
  root.resolveAll();
  return root;
}

function isGroup(field: DescField): boolean {
  return "delimitedEncoding" in field && field.delimitedEncoding;
}

function fieldOf(field: DescField, name: string): protobuf.Field {
  const scalarName = (scalar: ScalarType): string => ScalarType[scalar].toLowerCase();
  const named = field.message ?? field.enum;
  const type = named ? flatName(named.typeName) : scalarName(field.scalar as ScalarType);
  if (field.fieldKind === "map")
    return new protobuf.MapField(
      name,
      field.number,
      scalarName(field.mapKey),
      type,
    ) as unknown as protobuf.Field;
  const isList = field.fieldKind === "list";
  return new protobuf.Field(
    name,
    field.number,
    type,
    isList ? "repeated" : undefined,
    undefined,
    isList ? { packed: field.packed } : undefined,
  );
}
