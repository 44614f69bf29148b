/** Decodes messages to JSON. */

import {
  decodeInto,
  decodeMessage,
  decodeRecords,
  type PlannedRecord,
  type Separator,
} from "../../codec/index.js";
import { checkDecodable } from "../../codec/plan/recursion.js";
import { ByteBuffer } from "../../common/byte-buffer.js";
import { Char } from "../../common/chars.js";
import type { MessageConverter } from "../../target/converter.js";
import type { Item, SinkKind } from "../interfaces.js";
import type { Job } from "../job.js";
import type { Pass } from "../pass.js";
import { labelsOf } from "./labels.js";

export const JSON_SINK: SinkKind = {
  open(pass, { records, output }) {
    const { job, converter, result } = pass;
    const separator = separatorOf(job);
    return {
      addBatch(from) {
        if (!converter.isPlain || job.file !== undefined) return false;
        decodeRecords(converter.plan, records, from, separator, output, result.summary);
        return true;
      },
      add(messages) {
        for (const message of messages) printMessage(pass, message, separator, output);
        return true;
      },
    };
  },

  single(pass, message) {
    const { job, converter, counts, allocator } = pass;
    if (converter.labels.length === 0 && job.file === undefined)
      return decodeMessage(planned(converter, message), counts, allocator);
    const row = new ByteBuffer();
    printMessage(pass, message, "comma", row);
    return row.length > 0 ? row.written().subarray(1) : undefined;
  },
};

/** In an array a comma comes before each value, and the joining turns the first into a bracket. */
export function separatorOf({ format }: Job): Separator {
  return format === "json" ? "comma" : "line";
}

/** Adds a message's JSON to the target. If that is an object, the file's name and the labels are its first members. */
export function printMessage(
  { job, converter, counts }: Pass,
  message: Item,
  separator: Separator,
  target: ByteBuffer,
): void {
  const values = labelsOf(converter, message);
  const open = target.length + Number(separator === "comma");
  decodeInto(planned(converter, message), separator, target, counts);
  if (values.length === 0 && job.file === undefined) return;
  if (target.length <= open || target.bytes[open] !== Char.OpenBrace) return;
  const members = values.map(
    (value, place) => `${JSON.stringify(converter.labels[place])}:${JSON.stringify(value ?? null)}`,
  );
  if (job.file !== undefined) members.unshift(`"file":${JSON.stringify(job.file)}`);
  const added = Buffer.from(`${members.join()}${target.bytes[open + 1] === Char.CloseBrace ? "" : ","}`);
  target.reserve(added.length);
  target.bytes.copyWithin(open + 1 + added.length, open + 1, target.length);
  target.length += added.copy(target.bytes, open + 1);
}

/** The message as the codec takes it. A plan that a header chose is checked here, and a record without one needs only the mode. */
export function planned({ options, hasPlan }: MessageConverter, { plan, content }: Item): PlannedRecord {
  if (plan && !hasPlan) checkDecodable(plan);
  return { plan: plan ?? { rules: { mode: options.mode, reports: options.report } }, message: content };
}
