/**
 * What bytes should decode to, according to @bufbuild/protobuf. That library takes some input that the wire format
 * forbids, and reads a field whatever its wire type, so the bytes are first checked against the encoding guide.
 */
import {
  type DescExtension,
  type DescField,
  type DescMessage,
  fromBinary,
  type Registry,
  ScalarType,
  toJsonString,
} from "@bufbuild/protobuf";
import { BinaryReader, BinaryWriter, WireType } from "@bufbuild/protobuf/wire";

type Field = DescField | DescExtension;

const { FLOAT, FIXED32, SFIXED32, DOUBLE, FIXED64, SFIXED64, STRING, BYTES } = ScalarType;

function wireTypeOf(field: Field) {
  if ("delimitedEncoding" in field && field.delimitedEncoding) return WireType.StartGroup;
  if (field.message || field.fieldKind === "map") return WireType.LengthDelimited;
  return wireTypeOfScalar(field.scalar);
}

function wireTypeOfScalar(scalar: ScalarType | undefined) {
  if (scalar === STRING || scalar === BYTES) return WireType.LengthDelimited;
  if (scalar === FLOAT || scalar === FIXED32 || scalar === SFIXED32) return WireType.Bit32;
  return scalar === DOUBLE || scalar === FIXED64 || scalar === SFIXED64 ? WireType.Bit64 : WireType.Varint;
}

function readVarint(reader: BinaryReader, maxBytes = 10, bits = 64n) {
  const bytes = reader.skip(WireType.Varint);
  const value = bytes.reduceRight((sum, byte) => (sum << 7n) | BigInt(byte & 0x7f), 0n);
  if (bytes.length > maxBytes || value >> bits !== 0n) throw new Error("a varint is too long");
  return { bytes, value };
}

/** The fields of a message, each with its content: without the length or the end of the group. */
function readFields(bytes: Uint8Array, reader = new BinaryReader(bytes), group = 0) {
  const fields: { number: number; wireType: WireType; content: Uint8Array }[] = [];
  while (group > 0 || reader.pos < reader.len) {
    const end = reader.pos;
    const tag = readVarint(reader, 5, 32n).value;
    const [number, wireType] = [Number(tag >> 3n), Number(tag & 7n)];
    if (number === 0) throw new Error("a field has the number 0");
    if (wireType === WireType.EndGroup && number === group) return { fields, end };
    fields.push({ number, wireType, content: readContent(bytes, reader, number, wireType) });
  }
  return { fields, end: reader.pos };
}

function readContent(
  bytes: Uint8Array,
  reader: BinaryReader,
  number: number,
  wireType: WireType,
): Uint8Array {
  const start = reader.pos;
  if (wireType === WireType.Varint) return readVarint(reader).bytes;
  if (wireType === WireType.StartGroup) return bytes.subarray(start, readFields(bytes, reader, number).end);
  if (wireType !== WireType.LengthDelimited) return reader.skip(wireType);
  const length = Number(readVarint(reader).value);
  reader.pos += length;
  if (reader.pos > reader.len) throw new Error("a field runs past the end");
  return bytes.subarray(reader.pos - length, reader.pos);
}

function isUndefinedNumber(field: Field, content: Uint8Array) {
  if (field.enum === undefined || field.enum.open) return false;
  const given = new BinaryReader(content).int32();
  return !field.enum.values.some(({ number }) => number === given);
}

/** The same message without its unknown fields. Throws if it is not well formed. */
function withKnownFields(desc: DescMessage, bytes: Uint8Array, registry: Registry): Uint8Array {
  const writer = new BinaryWriter();
  const { fields } = readFields(bytes);
  const write = (
    to: BinaryWriter,
    number: number,
    wireType: WireType,
    content: Uint8Array,
    type?: DescMessage,
  ) => {
    const known = type ? withKnownFields(type, content, registry) : content;
    to.tag(number, wireType)[wireType === WireType.LengthDelimited ? "bytes" : "raw"](known);
    if (wireType === WireType.StartGroup) to.tag(number, WireType.EndGroup);
  };
  const delimited = fields.filter(({ wireType }) => wireType === WireType.LengthDelimited);
  const last = (wanted: number) => delimited.findLast(({ number }) => number === wanted)?.content;
  const url = desc.typeName === "google.protobuf.Any" ? Buffer.from(last(1) ?? []).toString() : "";
  const held = registry.getMessage(url.slice(url.lastIndexOf("/") + 1));

  for (const { number, wireType, content } of fields) {
    const field =
      desc.fields.find((known) => known.number === number) ?? registry.getExtensionFor(desc, number);
    if (field === undefined) continue;
    const expected = wireTypeOf(field);
    if (
      field.fieldKind === "list" &&
      wireType === WireType.LengthDelimited &&
      wireType !== expected &&
      !field.message
    ) {
      for (const run = new BinaryReader(content); run.pos < run.len; ) {
        const element = readContent(content, run, number, expected);
        if (!isUndefinedNumber(field, element)) write(writer, number, expected, element);
      }
    } else if (wireType !== expected) {
      // A field of another wire type is unknown.
    } else if (field.fieldKind === "map") {
      const types = [
        0,
        wireTypeOfScalar(field.mapKey),
        field.message ? wireType : wireTypeOfScalar(field.scalar),
      ];
      const parts = readFields(content).fields.filter((part) => part.wireType === types[part.number]);
      const value = parts.findLast((part) => part.number === 2);
      const entry = new BinaryWriter();
      for (const part of parts) {
        write(entry, part.number, part.wireType, part.content, part.number === 2 ? field.message : undefined);
      }
      if (!value || !isUndefinedNumber(field, value.content)) write(writer, number, wireType, entry.finish());
    } else if (!isUndefinedNumber(field, content)) {
      write(writer, number, wireType, content, content === last(2) && held ? held : field.message);
    }
  }
  return writer.finish();
}

/** The message's JSON, or undefined if it should be refused. */
export function referenceJson(desc: DescMessage, bytes: Uint8Array, registry: Registry) {
  try {
    return toJsonString(desc, fromBinary(desc, withKnownFields(desc, bytes, registry)), { registry });
  } catch {
    return undefined;
  }
}

/** JSON without what the reference gets wrong: a float's digits, the sign of zero, a byte-order mark in a string. */
export function comparable(json: string) {
  const asFloats = (value: unknown) =>
    JSON.parse(JSON.stringify(value), (_, inner) =>
      typeof inner === "number" ? Math.fround(inner) + 0 : inner,
    );
  return JSON.parse(json.replaceAll("\ufeff", ""), (key, value) =>
    /float/i.test(key) ? asFloats(value) : value === 0 ? 0 : value,
  );
}
