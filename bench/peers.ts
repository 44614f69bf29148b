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
import { FeatureSet_FieldPresence } from "@bufbuild/protobuf/wkt";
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

/** Its generated code and its own JSON, which leaves out work: a Timestamp stays two numbers, and a Struct its fields. */
export function protobufjs(registry: Registry, message: string, asRows = false): Converter {
  const type = rootOf(registry, asRows).lookupType(message);
  const options = { longs: String, enums: String, bytes: String, json: true, defaults: asRows };
  return {
    decode: (bytes) => Buffer.from(JSON.stringify(type.toObject(type.decode(bytes), options))),
    encode: (json) => type.encode(type.fromObject(JSON.parse(json.toString()))).finish(),
  };
}

function rootOf(registry: Registry, asRows: boolean): protobuf.Root {
  const root = new protobuf.Root();
  // Outer types come first.
  for (const desc of [...registry].sort((a, b) => a.typeName.length - b.typeName.length)) {
    if (desc.kind !== "enum" && desc.kind !== "message") continue;
    const parent = desc.parent
      ? root.lookupType(`.${desc.parent.typeName}`)
      : root.define(desc.file.proto.package || []);
    if (desc.kind === "enum") {
      const values = Object.fromEntries(desc.values.map(({ name, number }) => [name, number]));
      parent.add(new protobuf.Enum(desc.name, values, { allow_alias: true }));
    } else {
      const type = protobuf.Type.fromJSON(desc.name, { fields: {}, edition: "2023" } as protobuf.IType);
      // Its code for Any expects the declared names.
      const keepsNames = asRows || desc.typeName === "google.protobuf.Any";
      for (const field of desc.fields) type.add(fieldOf(field, keepsNames ? field.name : field.jsonName));
      parent.add(type);
    }
  }
  root.resolveAll();
  return root;
}

function fieldOf(field: DescField, name: string): protobuf.Field {
  const scalarName = (scalar: ScalarType): string => ScalarType[scalar].toLowerCase();
  const named = field.message ?? field.enum;
  const type = named ? `.${named.typeName}` : scalarName(field.scalar as ScalarType);
  if (field.fieldKind === "map") {
    return new protobuf.MapField(
      name,
      field.number,
      scalarName(field.mapKey),
      type,
    ) as unknown as protobuf.Field;
  }
  const options = {
    features: {
      repeated_field_encoding: field.fieldKind === "list" && field.packed ? "PACKED" : "EXPANDED",
      field_presence: field.presence === FeatureSet_FieldPresence.IMPLICIT ? "IMPLICIT" : "EXPLICIT",
      message_encoding: field.delimitedEncoding ? "DELIMITED" : "LENGTH_PREFIXED",
    },
  };
  return new protobuf.Field(
    name,
    field.number,
    type,
    field.fieldKind === "list" ? "repeated" : undefined,
    undefined,
    options,
  );
}
