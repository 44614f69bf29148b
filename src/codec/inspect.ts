/** Describes a payload that has no schema: what its bytes certainly are, and what they may mean. */
import { isUtf8 } from "node:buffer";
import { type Limits, limitExceeded } from "../common/limits.js";
import type { BadRecord } from "../common/records.js";
import { floatJson } from "./decimal.js";
import { findings } from "./findings.js";
import { input, withMemory } from "./memory.js";
import { content, int64, loadVarint, readTag, skipField, skipVarint, tenthByte, Wire } from "./wire.js";

export interface InspectedField {
  number: number;
  wireType: Wire;
  /** Of the whole field, from its tag. */
  offset: number;
  length: number;
  valueOffset: number;
  readings: Record<string, unknown>;
  /** A group's fields, or those of bytes that read as a message. */
  fields?: InspectedField[];
  truncated?: true;
}

/** More than anybody reads, and few enough to describe in a moment. */
const MAX_FIELDS = 100_000;
const MAX_SHOWN_BYTES = 1024;
const MAX_PACKED_BYTES = 256;

export interface Inspection {
  length: number;
  fields: InspectedField[];
  truncated?: true;
  error?: BadRecord;
}

/** Some of the fields of a message, or of one inside it. */
export interface Excerpt {
  start: number;
  end: number;
  maxFields: number;
}

/** What can be read of a malformed payload is shown, with the error that ended it. */
export function inspectMessage(
  message: Uint8Array,
  limits: Limits,
  excerpt: Excerpt = { start: 0, end: message.length, maxFields: MAX_FIELDS },
): Inspection {
  if (message.length > limits.messageBytes) throw limitExceeded("messageBytes", limits);
  return withMemory(() => {
    input.load(message);
    tenthByte.max = 1;
    return { length: message.length, ...new Inspector(limits, excerpt.maxFields).inspect(excerpt) };
  });
}

class Inspector {
  constructor(
    private readonly limits: Limits,
    private fieldsLeft: number,
  ) {}

  inspect({ start, end }: Excerpt): Omit<Inspection, "length"> {
    const fields = this.readFields(start, end, 1);
    const truncated = this.fieldsLeft < 0 || undefined;
    if (this.isMessage(start, end, 1)) return { fields, truncated };
    const { code, detail, offset } = findings.faults[0];
    return { fields, truncated, error: { code, detail, offset } };
  }

  /** If not, `findings` says why. */
  private isMessage(start: number, end: number, depth: number): boolean {
    findings.clear();
    let pos = start;
    while (pos >= 0 && pos < end) {
      const valueStart = readTag(pos, end);
      pos = valueStart < 0 ? valueStart : skipField(int64.low, pos, valueStart, end, depth, this.limits);
    }
    return pos === end;
  }

  private readFields(start: number, end: number, depth: number): InspectedField[] {
    const fields: InspectedField[] = [];
    findings.clear();
    for (let offset = start; offset < end && this.fieldsLeft-- > 0; ) {
      const valueStart = readTag(offset, end);
      const tag = int64.low;
      const next = valueStart < 0 ? valueStart : skipField(tag, offset, valueStart, end, depth, this.limits);
      if (next < 0) break;
      const place = {
        number: tag >>> 3,
        wireType: tag & 7,
        offset,
        length: next - offset,
        valueOffset: content.start,
      };
      fields.push({ ...place, ...this.readValue(tag & 7, content.start, content.end, depth) });
      offset = next;
    }
    return fields;
  }

  private readValue(
    wire: Wire,
    start: number,
    end: number,
    depth: number,
  ): Pick<InspectedField, "readings" | "fields" | "truncated"> {
    if (wire === Wire.StartGroup) return { readings: {}, fields: this.readFields(start, end, depth + 1) };
    if (wire !== Wire.Length) return { readings: readNumber(wire, start, end) };
    const bytes = input.bytes.subarray(start, end);
    const text = readText(bytes);
    const isMessage = end > start && depth < this.limits.depth && this.isMessage(start, end, depth + 1);
    // Text seldom starts with a line feed or a tab; a message whose first field is 1 always does.
    const isText = text !== undefined && !(isMessage && /^[\n\t\r]/.test(text));
    const readings = isText ? { string: text } : isMessage ? {} : readBytes(start, end);
    const truncated = (bytes.length > MAX_SHOWN_BYTES && (isText || !isMessage)) || undefined;
    return { readings, truncated, fields: isMessage ? this.readFields(start, end, depth + 1) : undefined };
  }
}

/** 64-bit integers are strings, as in ProtoJSON. */
function readNumber(wire: Wire, start: number, end: number): Record<string, unknown> {
  const { view } = input;
  if (wire === Wire.Fixed32) {
    const float = JSON.parse(floatJson(view.getFloat32(start, true), false));
    return { fixed32: view.getUint32(start, true), sfixed32: view.getInt32(start, true), float };
  }
  if (wire === Wire.Fixed64) {
    const double = JSON.parse(floatJson(view.getFloat64(start, true), true));
    return {
      fixed64: `${view.getBigUint64(start, true)}`,
      sfixed64: `${view.getBigInt64(start, true)}`,
      double,
    };
  }
  const bits = varintBetween(start, end);
  const bool = bits <= 1n ? bits === 1n : undefined;
  return {
    uint64: `${bits}`,
    int64: `${BigInt.asIntN(64, bits)}`,
    sint64: `${(bits >> 1n) ^ -(bits & 1n)}`,
    bool,
  };
}

function varintBetween(start: number, end: number): bigint {
  loadVarint(start, end);
  return (BigInt(int64.high >>> 0) << 32n) | BigInt(int64.low >>> 0);
}

function readText(bytes: Buffer): string | undefined {
  const text = bytes.toString("utf8", 0, MAX_SHOWN_BYTES);
  return /[^\P{Cc}\t\r\n]/u.test(text) || !isUtf8(bytes) ? undefined : text;
}

function readBytes(start: number, end: number): Record<string, unknown> {
  const hex = input.bytes.toString("hex", start, Math.min(end, start + MAX_SHOWN_BYTES));
  return { hex, packedVarints: end - start > MAX_PACKED_BYTES ? undefined : readPacked(start, end) };
}

function readPacked(start: number, limit: number): string[] | undefined {
  const values: string[] = [];
  for (let pos = start, end = start; pos < limit; pos = end) {
    end = skipVarint(pos, limit);
    if (end < 0) return undefined;
    values.push(`${BigInt.asIntN(64, varintBetween(pos, end))}`);
  }
  return values;
}
