/** Protobuf to a description of its fields, as JSON. It needs no schema, but with `annotate` it uses one. */

import { adviceOn } from "../../advice/payloads.js";
import { countMalformed, type Inspection, inspectMessage } from "../../codec/index.js";
import { countGrowth } from "../../common/growth-guard.js";
import { KiB } from "../../common/limits.js";
import { annotate } from "../../describe/annotate.js";
import { locate, parsePath } from "../../describe/locate.js";
import type { Item, SinkKind } from "../interfaces.js";
import type { Pass } from "../pass.js";
import { separatorOf } from "./json.js";

/** How much of each message an annotated inspection repeats. */
const MAX_SHOWN_BYTES = 64 * KiB;

/** How many fields are shown from the place that `inspect.path` names. */
const MAX_EXCERPT_FIELDS = 2000;

/** Each byte of a message, and each record, makes about this many bytes of objects and text. */
const GROWTH = { perByte: 128, perRecord: 1024 };

export const INSPECTION_SINK: SinkKind = {
  open(pass, { end, output }) {
    const { job, converter, result } = pass;
    const { inspectFrom, inspectCount } = converter.options;
    const past = inspectFrom + inspectCount;
    const { summary } = result;
    return {
      // The records that are not shown are only counted.
      addBatch() {
        summary.records =
          summary.records >= past ? end : Math.min(end, Math.max(summary.records, inspectFrom));
        return summary.records === end;
      },
      add(messages) {
        for (const message of messages) {
          const json = inspectRecord(pass, message);
          output.writeText(separatorOf(job) === "comma" ? `,${json}` : `${json}\n`);
        }
        return true;
      },
      isFull: () => summary.records >= past,
    };
  },

  single: (pass, message, payload) => Buffer.from(inspectRecord(pass, message, payload)),
};

/** With its whole payload, a message that is malformed comes with advice. */
function inspectRecord(
  { converter, counts }: Pass,
  { content: message, plan }: Item,
  payload?: Buffer | null,
): string {
  const { limits, options } = converter;
  counts.records++;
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
    countMalformed(counts);
    if (payload) Object.assign(inspection.error, adviceOn({ bytes: payload, isWhole: true }, converter));
  }
  if (!options.annotate || !hasBytes) return JSON.stringify(inspection);
  if (place) annotate(inspection.fields, place, message);
  const bytesOffset = excerpt?.start;
  const bytes = message.subarray(bytesOffset).toString("base64", 0, MAX_SHOWN_BYTES);
  return JSON.stringify({ ...inspection, bytes, bytesOffset });
}
