/** The steps from JSON, or from a table's rows, to Protobuf messages. */

import { encodeMessage } from "../../codec/index.js";
import { countGrowth } from "../../common/growth-guard.js";
import { JsonSplitter } from "../../rows/json/splitter.js";
import type { Cell, Item } from "../interfaces.js";
import type { Pass } from "../pass.js";
import { framesIn, ITEM_BYTES } from "./layers.js";

const NULL_ROW: Item = { content: Buffer.from("null") };

export function splitRows(cell: Cell, { converter }: Pass): Item[] {
  const { content, rows } = cell;
  cell.isList = true;
  if (rows === undefined) {
    return Array.from(
      framesIn(content as Buffer, new JsonSplitter(converter.limits, "array or lines")),
      (json) => {
        countGrowth(ITEM_BYTES);
        return { content: json };
      },
    );
  }
  countGrowth(ITEM_BYTES * (rows.past - rows.first));
  return Array.from({ length: rows.past - rows.first }, (_, place) => {
    const first = rows.first + place;
    return rows.valid?.[first] === 0
      ? NULL_ROW
      : { content: null, rows: { ...rows, first, past: first + 1 } };
  });
}

/** A bad record gives nothing, and a null row gives a null record. */
export function encode(
  { content, rows }: Item,
  { job, converter, counts, allocator }: Pass,
): Item | undefined {
  if (content === null && rows === undefined) return { content };
  const { plan, stack } = converter;
  const { malformed } = counts;
  const hasNullRecords = !job.isSingle && stack.framing.nullRecord !== undefined;
  const message = rows
    ? rows.encoder.messageAt(rows.first, counts)
    : encodeMessage(plan, content as Buffer, counts, allocator, hasNullRecords);
  return counts.malformed > malformed ? undefined : { content: message ?? null, plan };
}
