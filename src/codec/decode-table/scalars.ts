/** Puts one value that has no columns of its own into its builder. Each gives false after a fault. */

import { isUtf8 } from "node:buffer";
import { Char, utf8SequenceLength, Word } from "../../common/chars.js";
import { putBigInt } from "../../common/table.js";
import { copyBytes } from "../../common/vectors.js";
import { JSON_FORMS } from "../columns/tree.js";
import { readLogical } from "../decode/logical.js";
import { printValue } from "../decode/message.js";
import { isZero, printScalar } from "../decode/scalar.js";
import { readTime, time } from "../decode/time.js";
import { failMalformed, findings } from "../findings.js";
import { input, output, reserve } from "../memory.js";
import type { MessagePlan } from "../plan/plan.js";
import { int64, loadVarint, varint32At } from "../wire.js";
import { type Binding, Fill } from "./binding.js";
import type { ColumnBuilder } from "./column-builder.js";

/** From this many bytes on, Node's copy and its check of UTF-8 are worth their calls. */
const LONG_BYTES = 128;

/** A column that is wider than its field has zeros in the rest, which is right for what is unsigned. */
export function fillScalar(binding: Binding, start: number, end: number, index: number): boolean {
  const { builder } = binding;
  const { view } = builder;
  const at = Math.imul(index, builder.width);
  switch (binding.fill) {
    case Fill.Varint32:
      view.setInt32(at, varint32At(start), true);
      return true;
    case Fill.String:
      return (
        copyText(builder, start, end, index) ||
        fillPrinted(binding, printScalar(binding.slot, start, end, output.length), index)
      );
    case Fill.Varint64:
      loadVarint(start, end);
      view.setInt32(at, int64.low, true);
      view.setInt32(at + 4, int64.high, true);
      return true;
    case Fill.Fixed64:
      view.setInt32(at, input.view.getInt32(start, true), true);
      view.setInt32(at + 4, input.view.getInt32(start + 4, true), true);
      return true;
    default:
      return fillOtherScalar(binding, start, end, index, at);
  }
}

function fillOtherScalar(binding: Binding, start: number, end: number, index: number, at: number): boolean {
  const { builder, fill, slot } = binding;
  const { view } = builder;
  if (fill === Fill.Printed) return fillPrinted(binding, printScalar(slot, start, end, output.length), index);
  if (fill === Fill.Bool) view.setUint8(at, isZero(slot, start, end) ? 0 : 1);
  else if (fill === Fill.Fixed32) view.setInt32(at, input.view.getInt32(start, true), true);
  else if (fill === Fill.Bytes) addBytes(builder, input.view, start, end, index);
  else {
    loadVarint(start, end);
    const { low, high } = int64;
    const sign = -(low & 1) | 0;
    view.setInt32(at, ((low >>> 1) | (fill === Fill.Zigzag64 ? high << 31 : 0)) ^ sign, true);
    if (fill === Fill.Zigzag64) view.setInt32(at + 4, (high >>> 1) ^ sign, true);
  }
  return true;
}

export function addBytes(
  builder: ColumnBuilder,
  source: DataView,
  start: number,
  end: number,
  index: number,
): void {
  builder.reserveBytes(end - start);
  copyBytes(source, start, end, builder.view, builder.used);
  builder.sizes[index + 1] = end - start;
  builder.used += end - start;
}

/** False, with nothing added, unless it is UTF-8. */
export function copyText(builder: ColumnBuilder, start: number, end: number, index: number): boolean {
  const length = end - start;
  if (length >= LONG_BYTES) {
    if (!isUtf8(new Uint8Array(input.buffer, start, length))) return false;
    addBytes(builder, input.view, start, end, index);
    return true;
  }
  builder.reserveBytes(length);
  const source = input.view;
  const target = builder.view;
  const shift = (builder.used - start) | 0;
  let bits = 0;
  let pos = start | 0;
  for (; pos + 4 <= end; pos = (pos + 4) | 0) {
    const word = source.getInt32(pos, true);
    target.setInt32((pos + shift) | 0, word, true);
    bits |= word;
  }
  const last = source.getInt32(pos, true) & ~(-1 << (8 * (end - pos)));
  target.setInt32((pos + shift) | 0, last, true);
  if (((bits | last) & Word.TopBits) !== 0 && !isShortUtf8(start, end)) return false;
  builder.sizes[index + 1] = length;
  builder.used += length;
  return true;
}

function isShortUtf8(start: number, end: number): boolean {
  let pos = start;
  while (pos < end) {
    const word = input.view.getInt32(pos, true);
    const length =
      (word & Word.TopBits) === 0 && pos + 4 <= end ? 4 : (word & 0x80) === 0 ? 1 : utf8SequenceLength(word);
    if (length === 0) return false;
    pos += length;
  }
  return pos === end;
}

/** Takes what has been printed in the free output, up to `end`. */
function fillPrinted({ builder, slot }: Binding, end: number, index: number): boolean {
  if (end < 0) return false;
  const { bytes, length: start } = output;
  const isString =
    bytes[start] === Char.Quote && (slot.message === undefined || !JSON_FORMS.includes(slot.message.form));
  let hasEscape = false;
  for (let pos = start; isString && pos < end; pos++) hasEscape ||= bytes[pos] === Char.Backslash;
  if (hasEscape || slot.enum?.isNull) {
    const text = slot.enum?.isNull
      ? slot.enum.desc.values[0].name
      : JSON.parse(bytes.toString("utf8", start, end));
    reserve(start, Buffer.byteLength(text));
    addBytes(builder, output.view, start, start + output.bytes.write(text, start), index);
  } else {
    addBytes(builder, output.view, start + Number(isString), end - Number(isString), index);
  }
  return true;
}

export function fillPrintedMessage(
  binding: Binding,
  first: number,
  past: number,
  index: number,
  depth: number,
): boolean {
  return fillPrinted(binding, printValue(binding.slot, first, past, output.length, depth), index);
}

/** Fills a cell from a Timestamp or a Duration whose fields have been collected as spans. */
export function fillTime(
  { builder }: Binding,
  plan: MessagePlan,
  base: number,
  offset: number,
  index: number,
): boolean {
  if (!readTime(plan, base, offset, output.length)) return false;
  const isInNanos = plan.rules.timeDigits === 9;
  const { seconds, nanos } = time;
  const unit = isInNanos ? 1e9 : 1e6;
  const part = isInNanos ? nanos : (nanos / 1000) | 0;
  if (!isInNanos && nanos % 1000 !== 0) findings.cutTimes++;
  // The low half is exact modulo 2^32, and the product is off by far less than that, so together they give the other.
  const low = (Math.imul(seconds | 0, unit) + part) | 0;
  const high = Math.floor((seconds * unit + part - (low >>> 0)) * 2 ** -32 + 0.5);
  if (high !== (high | 0))
    return failMalformed(`A ${plan.desc.name} does not fit 64 bits of nanoseconds.`, offset) >= 0;
  builder.view.setInt32(8 * index, low, true);
  builder.view.setInt32(8 * index + 4, high, true);
  return true;
}

export function fillLogical(
  { builder }: Binding,
  plan: MessagePlan,
  base: number,
  offset: number,
  index: number,
): boolean {
  const value = readLogical(plan, base, offset);
  if (value === undefined) return false;
  const isInMicros = builder.column.type.id === "time" && plan.rules.timeDigits !== 9;
  if (isInMicros && value % 1000n !== 0n) findings.cutTimes++;
  putBigInt(builder.view, index * builder.width, builder.width, isInMicros ? value / 1000n : value);
  return true;
}
