/** The steps from JSON, or from a table's rows, to Protobuf messages. */

import { encodeMessage } from "../../codec/index.js";
import { countGrowth } from "../../common/growth-guard.js";
import { JsonSplitter } from "../../rows/json/splitter.js";
import type { Cell, Item, Pass } from "../pass.js";
import { framesIn, ITEM_BYTES } from "./layers.js";

const NULL_ROW: Item = { content: Buffer.from("null") };

export function* splitRows(cell: Cell, { converter }: Pass): Generator<Item> {
  const { content, rows } = cell;
  cell.isList = true;
  if (rows === undefined) {
    for (const json of framesIn(content as Buffer, new JsonSplitter(converter.limits, "array or lines"))) {
      countGrowth(ITEM_BYTES);
      yield { content: json };
    }
    return;
  }
  countGrowth(ITEM_BYTES * (rows.past - rows.first));
  for (let first = rows.first; first < rows.past; first++)
    yield rows.valid?.[first] === 0 ? NULL_ROW : { content: null, rows: { ...rows, first, past: first + 1 } };
}

/** A bad record gives nothing, and a null row gives a null record. */
export function encode({ content, rows }: Item, { job, converter, counts, allocator }: Pass): Item[] {
  if (content === null && rows === undefined) return [{ content }];
  const { plan, stack } = converter;
  const { malformed } = counts;
  const hasNullRecords = !job.isSingle && stack.framing.nullRecord !== undefined;
  const message = rows
    ? rows.encoder.messageAt(rows.first, counts)
    : encodeMessage(plan, content as Buffer, counts, allocator, hasNullRecords);
  return counts.malformed > malformed ? [] : [{ content: message ?? null, plan }];
}
