import { input, output } from "../buffers.js";
import { Char, Word } from "../chars.js";
import { is64Bit } from "../plan/kinds.js";
import { type EnumPlan, Kind, type Slot } from "../plan/plan.js";
import { printText, textOf } from "../plan/text.js";
import { int64, loadVarint, Varint, varint32At, Wire } from "../wire.js";
import { printBytes } from "./bytes.js";
import { printDouble, printFloat } from "./float.js";
import { printInt32, printInt64, printUint32, printUint64 } from "./integer.js";
import { printString } from "./string.js";

/** Prints the value between two positions, which is not a message. */
export function printScalar(slot: Slot, start: number, end: number, at: number): number {
  switch (slot.printedKind) {
    case Kind.String:
      return printString(start, end, at);
    case Kind.Int32:
      return printInt32(varint32At(input.bytes, start), at);
    case Kind.Uint32:
      return printUint32(varint32At(input.bytes, start), at);
    case Kind.Sint32: {
      const zigzag = varint32At(input.bytes, start);
      return printInt32((zigzag >>> 1) ^ -(zigzag & 1), at);
    }
    case Kind.Fixed32:
      return printUint32(input.view.getInt32(start, true), at);
    case Kind.Sfixed32:
      return printInt32(input.view.getInt32(start, true), at);
    case Kind.Float:
      return printFloat(start, at);
    case Kind.Double:
      return printDouble(start, at);
    case Kind.Bool:
      return printBool(!isZeroVarint(start, end), at);
    case Kind.Enum:
      return printEnum(slot.enum as EnumPlan, varint32At(input.bytes, start), at);
    case Kind.Bytes:
      return printBytes(start, end, at);
    default:
      return printLong(slot, start, end, at);
  }
}

function printLong({ printedKind, wire, quoted }: Slot, start: number, end: number, at: number): number {
  let low: number;
  let high: number;
  if (wire === Wire.Varint) {
    loadVarint(input.bytes, start, end);
    ({ low, high } = int64);
  } else {
    low = input.view.getInt32(start, true);
    high = input.view.getInt32(start + 4, true);
  }
  if (printedKind === Kind.Sint64) {
    const sign = -(low & 1) | 0;
    low = ((low >>> 1) | (high << 31)) ^ sign;
    high = (high >>> 1) ^ sign;
  }
  const { bytes } = output;
  if (quoted) bytes[at++] = Char.Quote;
  const isSigned = printedKind !== Kind.Uint64 && printedKind !== Kind.Fixed64;
  at = isSigned && high < 0 ? printInt64(low, high, at) : printUint64(low, high, at);
  if (quoted) bytes[at++] = Char.Quote;
  return at;
}

function printBool(value: boolean, at: number): number {
  const { view } = output;
  if (!value) view.setUint8(at++, Char.LowerF);
  view.setInt32(at, value ? Word.True : Word.FalseTail, true);
  return at + 4;
}

function printEnum({ near, all, undefinedName }: EnumPlan, number: number, at: number): number {
  const name = number >>> 0 < near.length ? near[number] : all.get(number);
  if (name !== undefined) return printText(name, at);
  return undefinedName ? printText(textOf(`"${undefinedName(number)}"`), at) : printInt32(number, at);
}

/** Whether a scalar is its type's zero. -0 is not, and a 32-bit varint counts by its low bits alone. */
export function isZero({ wire, kind }: Slot, start: number, end: number): boolean {
  if (wire === Wire.Length) return start === end;
  if ((input.bytes[start] & Varint.Payload) !== 0) return false;
  if (wire !== Wire.Varint) return (input.view.getInt32(start) | input.view.getInt32(end - 4)) === 0;
  return is64Bit(kind) || kind === Kind.Bool
    ? isZeroVarint(start, end)
    : varint32At(input.bytes, start) === 0;
}

function isZeroVarint(start: number, end: number): boolean {
  const { bytes } = input;
  for (let pos = start; pos < end; pos++) if ((bytes[pos] & Varint.Payload) !== 0) return false;
  return true;
}
