/** Writes one cell without a tag. Each gives false after a fault. A table has no input, so faults are placed at 0. */
import { isUtf8 } from "node:buffer";
import { asBuffer } from "../../common/byte-buffer.js";
import { Char } from "../../common/chars.js";
import { bigIntAt, bytesAt } from "../../common/table.js";
import { copyBytes } from "../../common/vectors.js";
import { Time } from "../calendar.js";
import { floatJson } from "../decimal.js";
import { failInvalid } from "../encode/faults.js";
import { integer } from "../encode/integer.js";
import { writeMessage } from "../encode/message.js";
import { putInteger, writeScalar } from "../encode/scalar.js";
import { writeSqlTimeOf } from "../encode/sql-time.js";
import { readSubstitute } from "../encode/substitute.js";
import { closeLeaf, writeShortVarint, writeVarint } from "../encode/writer.js";
import { DATE, TIME } from "../logical/dates.js";
import { formatDecimal } from "../logical/decimals.js";
import { input, output, reserve } from "../memory.js";
import { type EnumPlan, JsonForm, Kind, type MessagePlan, type Rules } from "../plan/plan.js";
import { type Source, Write } from "./binding.js";

/** A longer name of an enum's value takes the slow way. */
const MAX_NAME_BYTES = 200;

export function writeCell(source: Source, rules: Rules, index: number, depth: number): boolean {
  switch (source.write) {
    case Write.Integer:
      return writeInteger(source, index) || writeAsJson(source, rules, index, depth);
    case Write.String:
      return writeBytes(source, index, true);
    case Write.Float:
      return writeFloat(source, index) || writeAsJson(source, rules, index, depth);
    case Write.Bool:
      output.view.setUint8(output.length++, source.values[index]);
      return true;
    case Write.Bytes:
      return writeBytes(source, index, false);
    case Write.EnumName:
      return writeEnumName(source, index) || writeAsJson(source, rules, index, depth);
    case Write.Time:
      return writeTime(source, index, depth);
    default:
      return writeAsJson(source, rules, index, depth);
  }
}

/** Like `writeFloat` and `writeEnumName`, it gives false and notes nothing for a value that it leaves to `writeAsJson`. */
function writeInteger({ view, width, slot, column }: Source, index: number): boolean {
  const isSigned = column.type.id !== "uint";
  let low =
    width >= 4
      ? view.getInt32(index * width, true)
      : width === 2
        ? view.getInt16(2 * index, true)
        : view.getInt8(index);
  if (width < 4 && !isSigned) low &= (1 << (8 * width)) - 1;
  let high = width === 8 ? view.getInt32(8 * index + 4, true) : isSigned ? low >> 31 : 0;
  if (slot.kind <= Kind.Uint64 && ((low >>> 28) | high) === 0) {
    writeShortVarint(low);
    return true;
  }
  integer.negative = isSigned && high < 0;
  if (integer.negative) {
    high = (~high + (low === 0 ? 1 : 0)) | 0;
    low = -low | 0;
  }
  integer.low = low;
  integer.high = high;
  return putInteger(slot);
}

function writeFloat({ view, width, slot }: Source, index: number): boolean {
  const at = output.length;
  const size = slot.kind === Kind.Float ? 4 : 8;
  if (size === width) {
    output.view.setInt32(at, view.getInt32(index * width, true), true);
    if (size === 8) output.view.setInt32(at + 4, view.getInt32(8 * index + 4, true), true);
  } else if (size === 8) {
    output.view.setFloat64(at, view.getFloat32(4 * index, true), true);
  } else {
    const value = view.getFloat64(8 * index, true);
    if (Number.isFinite(value) && !Number.isFinite(Math.fround(value))) return false;
    output.view.setFloat32(at, value, true);
  }
  output.length = at + size;
  return true;
}

/** The name is put in quotes at the start of the input, where the table of names can look it up. */
function writeEnumName({ view, offsets, slot }: Source, index: number): boolean {
  const length = offsets[index + 1] - offsets[index];
  if (length > MAX_NAME_BYTES) return false;
  input.bytes[0] = Char.Quote;
  copyBytes(view, offsets[index], offsets[index + 1], input.view, 1);
  input.view.setInt16(length + 1, Char.Quote, true);
  input.end = length + 2;
  const name = (slot.enum as EnumPlan).numbers.find(0);
  if (name?.length !== length + 2) return false;
  writeVarint(name.value, name.value >> 31);
  return true;
}

function writeBytes(source: Source, index: number, isText: boolean): boolean {
  const { offsets, width } = source;
  const start = offsets.length > 0 ? offsets[index] : index * width;
  const end = offsets.length > 0 ? offsets[index + 1] : start + width;
  if (isText && !isUtf8Between(source, start, end)) return failNotUtf8();
  const place = output.length;
  reserve(place, end - start);
  copyBytes(source.view, start, end, output.view, place + 1);
  closeLeaf(place, place + 1 + end - start);
  return true;
}

/** If all the strings together are UTF-8, each is, unless it starts or ends inside a character. */
export function isUtf8Between(source: Source, start: number, end: number): boolean {
  const { values } = source;
  source.isUtf8 ??= isUtf8(values);
  if (!source.isUtf8) return isUtf8(values.subarray(start, end));
  return (
    start === end ||
    ((values[start] & 0xc0) !== 0x80 && (end === values.length || (values[end] & 0xc0) !== 0x80))
  );
}

function failNotUtf8(): false {
  failInvalid("The string is not valid UTF-8.", 0);
  return false;
}

function writeTime({ view, column: { type }, slot }: Source, index: number, depth: number): boolean {
  const plan = slot.message as MessagePlan;
  const digits = "digits" in type ? type.digits : (plan.rules.timeDigits as number);
  const unit = UNITS[digits / 3];
  const low = view.getInt32(8 * index, true);
  // The quotient may be off by one, which the remainder shows, since that is exact modulo 2^32.
  let seconds = Math.floor((view.getInt32(8 * index + 4, true) * 2 ** 32 + (low >>> 0)) / unit);
  let part = (low - Math.imul(seconds | 0, unit)) | 0;
  const carry = part < 0 ? -1 : part >= unit ? 1 : 0;
  const isTimestamp = type.id === "timestamp";
  // Both parts of a Duration have its sign.
  const borrow = !isTimestamp && seconds + carry < 0 && part !== carry * unit ? 1 : 0;
  seconds += carry + borrow;
  part -= (carry + borrow) * unit;
  const isInRange = isTimestamp
    ? seconds >= Time.FirstSecond && seconds <= Time.LastSecond
    : Math.abs(seconds) <= Time.MaxDurationSeconds;
  if (!isInRange && (plan.form === JsonForm.Timestamp || plan.form === JsonForm.Duration))
    return failInvalid(`The time is out of range for a ${plan.desc.name}.`, 0) >= 0;
  return writeSqlTimeOf(plan, { seconds, nanos: part * UNITS[3 - digits / 3] }, 0, 0, depth) >= 0;
}

const UNITS = [1, 1000, 1e6, 1e9];

function writeAsJson(source: Source, rules: Rules, index: number, depth: number): boolean {
  const json = jsonOf(source, index);
  return json === undefined ? failNotUtf8() : writeJson(json, source.slot, rules, depth);
}

export function writeJson(json: string, slot: Source["slot"], rules: Rules, depth: number): boolean {
  return (
    readSubstitute(json, 0, 0, (pos) =>
      slot.message ? writeMessage(slot.message, pos, depth) : writeScalar(slot, rules, pos),
    ) >= 0
  );
}

/** A map's key as JSON names it. Undefined for a null. */
export function keyTextOf(key: Source, index: number): string | undefined {
  const { column, valid, values } = key;
  if (column.type.id === "null" || valid?.[index] === 0) return undefined;
  if (column.type.id === "bool") return `${values[index] !== 0}`;
  const isText = ["string", "binary", "fixed"].includes(column.type.id);
  return isText ? bytesAt(column, key, index).toString() : jsonOf(key, index)?.replaceAll('"', "");
}

/** Undefined for a string that is not UTF-8. */
function jsonOf(source: Source, index: number): string | undefined {
  const {
    column: { type },
    view,
    values,
    width,
    offsets,
    write,
  } = source;
  if (type.id === "string") {
    if (!isUtf8Between(source, offsets[index], offsets[index + 1])) return undefined;
    const text = asBuffer(values).toString("utf8", offsets[index], offsets[index + 1]);
    // A number that an open enum has no name for is its digits.
    return write === Write.JsonText || (write === Write.EnumName && /^-?\d+$/.test(text))
      ? text
      : JSON.stringify(text);
  }
  if (type.id === "float") {
    const value = width === 4 ? view.getFloat32(4 * index, true) : view.getFloat64(8 * index, true);
    // The shortest digits of a large number would be another integer.
    return Number.isInteger(value) && Math.abs(value) < 2 ** 65
      ? `${BigInt(value)}`
      : floatJson(value, width === 8);
  }
  if (type.id === "int" && width === 4) return `${view.getInt32(4 * index, true)}`;
  const value = bigIntAt(values, index * width, width, type.id !== "uint");
  if (type.id === "date") return `"${DATE.format(value)}"`;
  if (type.id === "time") return `"${TIME.format(value * 10n ** BigInt(9 - type.digits))}"`;
  return formatDecimal(value, type.id === "decimal" ? type.scale : 0);
}
