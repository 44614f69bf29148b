/**
 * Reads the descriptor out of a generated Java class, without running it. The outer class builds an array of
 * string constants that together make up its FileDescriptorProto, one character to a byte.
 */
import { ProtoshiftError } from "../../common/errors.js";
import { startsWithFileName } from "./descriptor-set.js";

const MAGIC = 0xcafebabe;
const POOL_COUNT_OFFSET = 8;

/** Enough of a string to hold the name of a file. */
const HEAD_BYTES = 512;

const enum Constant {
  Utf8 = 1,
  Long = 5,
  Double = 6,
  String = 8,
}

/** The size of each kind of constant after its tag, by tag (JVM specification, 4.4). Utf8 adds its text. */
const CONSTANT_SIZES = [0, 2, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2];

const enum Opcode {
  PushZero = 0x03,
  PushFive = 0x08,
  PushByte = 0x10,
  PushShort = 0x11,
  LoadConstant = 0x12,
  LoadConstantWide = 0x13,
  StoreInArray = 0x53,
  Duplicate = 0x59,
  NewArray = 0xbd,
}

export function isClassFile(bytes: Buffer): boolean {
  return bytes.length >= 4 && bytes.readUInt32BE() === MAGIC;
}

/** The serialized FileDescriptorProto in a class, if it has one. */
export function descriptorInClass(bytes: Buffer, name: string): Buffer | undefined {
  if (!isClassFile(bytes) || !bytes.includes("internalBuildGeneratedFileFrom")) return undefined;
  try {
    const { offsets, end } = readConstantPool(bytes);
    for (
      let pos = bytes.indexOf(Opcode.NewArray, end);
      pos >= 0;
      pos = bytes.indexOf(Opcode.NewArray, pos + 1)
    ) {
      const constants = constantsStoredFrom(bytes, pos + 3);
      const head = stringAt(bytes, offsets, constants[0], HEAD_BYTES);
      if (head && startsWithFileName(head)) return joinStrings(bytes, offsets, constants);
    }
    return undefined;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new ProtoshiftError("INVALID_SCHEMA", `${name} is not a valid class file.`, { file: name });
  }
}

/** Where each constant starts, by its index, and where the pool ends. */
function readConstantPool(bytes: Buffer): { offsets: number[]; end: number } {
  const count = bytes.readUInt16BE(POOL_COUNT_OFFSET);
  const offsets = [0];
  let pos = POOL_COUNT_OFFSET + 2;
  while (offsets.length < count) {
    const tag = bytes.readUInt8(pos);
    if (!CONSTANT_SIZES[tag]) throw new RangeError();
    offsets.push(pos);
    if (tag === Constant.Long || tag === Constant.Double) offsets.push(0);
    pos += 1 + CONSTANT_SIZES[tag] + (tag === Constant.Utf8 ? bytes.readUInt16BE(pos + 1) : 0);
  }
  return { offsets, end: pos };
}

/** The constants in a run of `dup; push index; ldc constant; aastore`, which is how javac fills an array. */
function constantsStoredFrom(code: Buffer, start: number): number[] {
  const constants: number[] = [];
  for (let pos = start; code[pos] === Opcode.Duplicate; pos++) {
    const push = code[pos + 1];
    if (push >= Opcode.PushZero && push <= Opcode.PushFive) pos += 2;
    else if (push === Opcode.PushByte) pos += 3;
    else if (push === Opcode.PushShort) pos += 4;
    else break;
    const isWide = code[pos] === Opcode.LoadConstantWide;
    if (!isWide && code[pos] !== Opcode.LoadConstant) break;
    const constant = isWide ? (code[pos + 1] << 8) | code[pos + 2] : code[pos + 1];
    pos += isWide ? 3 : 2;
    if (code[pos] !== Opcode.StoreInArray) break;
    constants.push(constant);
  }
  return constants;
}

function joinStrings(bytes: Buffer, offsets: number[], constants: number[]): Buffer {
  let length = 0;
  const parts = constants.map((index) => {
    const part = stringAt(bytes, offsets, index, Infinity);
    // A class may name one constant many times, but no real descriptor is longer than its class.
    length += part?.length ?? Infinity;
    if (length > bytes.length) throw new RangeError();
    return part as Buffer;
  });
  return Buffer.concat(parts);
}

/** A string constant's characters as bytes. In modified UTF-8, 0 and 128 to 255 take two bytes each. */
function stringAt(bytes: Buffer, offsets: number[], index: number, most: number): Buffer | undefined {
  if (bytes[offsets[index]] !== Constant.String) return undefined;
  const text = offsets[bytes.readUInt16BE(offsets[index] + 1)];
  if (bytes[text] !== Constant.Utf8) return undefined;
  const end = text + 3 + Math.min(most, bytes.readUInt16BE(text + 1));
  const characters = Buffer.alloc(end - text);
  let length = 0;
  for (let pos = text + 3; pos < end; pos++) {
    characters[length++] = bytes[pos] < 0x80 ? bytes[pos] : (bytes[pos] << 6) | (bytes[++pos] & 0x3f);
  }
  return characters.subarray(0, length);
}
