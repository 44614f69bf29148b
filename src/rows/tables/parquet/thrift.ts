/** Thrift's compact protocol, in which Parquet's metadata is written. */
import type { ByteBuffer } from "../../../common/byte-buffer.js";
import { ProtoshiftError } from "../../../common/errors.js";
import { countGrowth } from "../../../common/growth-guard.js";
import { readVarint } from "../../../common/varint.js";

const enum Wire {
  Stop,
  True,
  False,
  Byte,
  Int16,
  Int32,
  Int64,
  Double,
  Binary,
  List,
  Set,
  Map,
  Struct,
}

/** A number is an i32 and a bigint an i64. A struct's keys are the ids of its fields. */
export type ThriftValue =
  boolean | number | bigint | string | { byte: number } | ThriftValue[] | ThriftFields;
export type ThriftFields = { [id: number]: ThriftValue | undefined };

function wireOf(value: ThriftValue): Wire {
  if (typeof value === "object")
    return Array.isArray(value) ? Wire.List : "byte" in value ? Wire.Byte : Wire.Struct;
  if (typeof value === "boolean") return value ? Wire.True : Wire.False;
  return typeof value === "string" ? Wire.Binary : typeof value === "number" ? Wire.Int32 : Wire.Int64;
}

function writeVarint(value: number, target: ByteBuffer): void {
  let rest = value;
  for (; rest > 0x7f; rest = Math.floor(rest / 128)) target.writeByte((rest % 128) | 0x80);
  target.writeByte(rest);
}

/** No id may be more than 15 past the one before it. */
export function writeThrift(value: ThriftValue, target: ByteBuffer): void {
  if (typeof value === "number" || typeof value === "bigint") {
    writeVarint(value < 0 ? -2 * Number(value) - 1 : 2 * Number(value), target);
  } else if (typeof value === "string") {
    writeVarint(Buffer.byteLength(value), target);
    target.writeText(value);
  } else if (Array.isArray(value)) {
    target.writeByte((Math.min(value.length, 15) << 4) | (value.length > 0 ? wireOf(value[0]) : Wire.Struct));
    if (value.length >= 15) writeVarint(value.length, target);
    for (const element of value) writeThrift(element, target);
  } else if (typeof value === "object" && "byte" in value) {
    target.writeByte(value.byte);
  } else if (typeof value === "object") {
    let lastId = 0;
    for (const [id, field] of Object.entries(value)) {
      if (field === undefined) continue;
      target.writeByte(((Number(id) - lastId) << 4) | wireOf(field));
      writeThrift(field, target);
      lastId = Number(id);
    }
    target.writeByte(Wire.Stop);
  }
}

type ReadValue = number | Buffer | ReadValue[] | Struct | undefined;

/** A struct that was read. A field that is absent, or of another type than is asked for, is undefined. */
export class Struct {
  readonly fields: ReadValue[] = [];

  /** A bool is 0 or 1. */
  number(id: number): number | undefined {
    const value = this.fields[id];
    return typeof value === "number" ? value : undefined;
  }

  /** A number that must be there, and must not be negative. */
  count(id: number): number {
    const value = this.number(id) ?? -1;
    if (value < 0) throw new Error("its metadata lacks a count, or has a negative one");
    return value;
  }

  text(id: number): string | undefined {
    const value = this.fields[id];
    return Buffer.isBuffer(value) ? value.toString() : undefined;
  }

  struct(id: number): Struct | undefined {
    const value = this.fields[id];
    return value instanceof Struct ? value : undefined;
  }

  structs(id: number): Struct[] {
    const value = this.fields[id];
    return Array.isArray(value) ? value.filter((element) => element instanceof Struct) : [];
  }
}

/** Parquet's own structs stay well within these. */
const MAX = { depth: 16, id: 32, values: 3_000_000 };

/** About how much memory a value takes. */
const VALUE_BYTES = 40;

/** Throws a RangeError if the bytes end before it does. */
export function readThrift(bytes: Buffer): { struct: Struct; length: number } {
  let [pos, count] = [0, 0];

  function varint(): number {
    const found = readVarint(bytes, pos);
    if (found === undefined) throw new RangeError();
    pos = found.end;
    return found.value;
  }

  function integer(): number {
    const zigzag = varint();
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  function take(length: number): Buffer {
    if (pos + length > bytes.length) throw new RangeError();
    pos += length;
    return bytes.subarray(pos - length, pos);
  }

  function read(wire: Wire, depth: number): ReadValue {
    if (++count > MAX.values)
      throw new ProtoshiftError(
        "LIMIT_EXCEEDED",
        `A Parquet file's metadata may have at most ${MAX.values} values.`,
      );
    countGrowth(VALUE_BYTES);
    if (depth > MAX.depth || wire === Wire.Stop || wire === Wire.Map || wire > Wire.Struct)
      throw new Error("its metadata is damaged");
    if (wire <= Wire.Byte) return bytes.readInt8(pos++);
    if (wire <= Wire.Int64) return integer();
    if (wire <= Wire.Binary) return take(wire === Wire.Double ? 8 : varint());
    if (wire === Wire.Struct) return readStruct(depth + 1);
    const head = bytes.readUInt8(pos++);
    const elements: ReadValue[] = [];
    for (let left = head >> 4 === 15 ? varint() : head >> 4; left > 0; left--)
      elements.push(read(head & 15, depth + 1));
    return elements;
  }

  function readStruct(depth: number): Struct {
    const struct = new Struct();
    for (let id = 0, head = bytes.readUInt8(pos++); head !== Wire.Stop; head = bytes.readUInt8(pos++)) {
      id = head >> 4 === 0 ? integer() : id + (head >> 4);
      const wire: Wire = head & 15;
      const value =
        wire === Wire.True || wire === Wire.False ? Number(wire === Wire.True) : read(wire, depth);
      if (id > 0 && id < MAX.id) struct.fields[id] = value;
    }
    return struct;
  }

  return { struct: readStruct(0), length: pos };
}
