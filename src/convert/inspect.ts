/** Protobuf to a description of its fields, as JSON. It needs no schema, but with `annotate` it uses one. */

import { adviceOn } from "../advice/payloads.js";
import { countMalformed, type Inspection, inspectMessage } from "../codec/index.js";
import { ProtoshiftError } from "../common/errors.js";
import { countGrowth } from "../common/growth-guard.js";
import { KiB } from "../common/limits.js";
import { annotate } from "../describe/annotate.js";
import { locate, parsePath } from "../describe/locate.js";
import type { Conversion, Direction } from "./conversion.js";
import { type OpenMessage, openPayload, openRecords, READING } from "./reading.js";
import type { ConversionSummary } from "./summary.js";

export type { InspectedField, Inspection } from "../codec/index.js";

/** How much of each message an annotated inspection repeats. */
const MAX_SHOWN_BYTES = 64 * KiB;

/** How many fields are shown from the place that `inspect.path` names. */
const MAX_EXCERPT_FIELDS = 2000;

/** Each byte of a message, and each record, makes about this many bytes of objects and text. */
const GROWTH = { perByte: 128, perRecord: 1024 };

export const INSPECT: Direction = {
  ...READING,
  name: "inspect",

  check(converter) {
    parsePath(converter.options.inspectPath);
    if (converter.hasPlan) void converter.plan;
    else if (converter.stack.isTextFormat && !converter.schema && !converter.findSchema)
      throw new ProtoshiftError("INVALID_OPTION", "The text format cannot be read without a schema.");
  },

  convertOne(conversion, payload, into) {
    const opened = openPayload(conversion, payload, into);
    into.bytes = opened && Buffer.from(inspectRecord(conversion, opened, into.summary));
  },

  convertMany(conversion, { records, firstRecord, end, output: target }, from, into) {
    const { inspectFrom, inspectCount } = conversion.converter.options;
    const { summary } = into;
    const past = inspectFrom + inspectCount;
    // The records that are not shown are only counted.
    summary.records =
      firstRecord + from >= past ? end : Math.min(end, Math.max(firstRecord + from, inspectFrom));
    for (const opened of openRecords(conversion, records, summary.records - firstRecord, into, target)) {
      if (summary.records >= past) return;
      const json = inspectRecord(conversion, opened, summary);
      target.writeText(conversion.rows.writer.separator === "comma" ? `,${json}` : `${json}\n`);
    }
  },
};

function inspectRecord(
  { converter, sample }: Conversion,
  { message, plan }: OpenMessage,
  summary: ConversionSummary,
): string {
  const { stack, limits, options } = converter;
  summary.records++;
  if (message === null) return "null";
  const hasBytes = Buffer.isBuffer(message);
  countGrowth(GROWTH.perRecord + (hasBytes ? GROWTH.perByte * message.length : 0));
  const path = parsePath(options.inspectPath);
  const place = hasBytes && plan && options.annotate ? locate(message, plan, path) : undefined;
  const excerpt =
    place && options.inspectPath !== "" ? { ...place, maxFields: MAX_EXCERPT_FIELDS } : undefined;
  const inspection: Inspection = hasBytes
    ? inspectMessage(message, limits, excerpt)
    : { length: 0, fields: [], error: { ...message, offset: message.offset ?? 0 } };
  if (inspection.error) {
    countMalformed(summary);
    if (sample && !stack.framing.hasMany) Object.assign(inspection.error, adviceOn(sample, converter));
  }
  if (!options.annotate || !hasBytes) return JSON.stringify(inspection);
  if (place) annotate(inspection.fields, place, message);
  const bytesOffset = excerpt?.start;
  const bytes = message.subarray(bytesOffset).toString("base64", 0, MAX_SHOWN_BYTES);
  return JSON.stringify({ ...inspection, bytes, bytesOffset });
}
