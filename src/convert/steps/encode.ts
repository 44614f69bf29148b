/** The steps from JSON, or from a table's rows, to Protobuf messages. */

import { encodeMessage } from "../../codec/index.js";
import { countGrowth } from "../../common/growth-guard.js";
import type { Limits } from "../../common/limits.js";
import { JsonSplitter } from "../../rows/json/splitter.js";
import type { Cell, Item } from "../interfaces.js";
import type { Pass } from "../pass.js";
import { framesIn, ITEM_BYTES } from "./layers.js";

const NULL_ROW: Item = { content: Buffer.from("null") };

export function splitRows(cell: Cell, { converter }: Pass): Iterable<Item> {
  cell.isList = true;
  return cell.rows ? eachRow(cell.rows) : eachValue(cell.content as Buffer, converter.limits);
}

function* eachRow(rows: NonNullable<Item["rows"]>): Generator<Item> {
  countGrowth(ITEM_BYTES * (rows.past - rows.first));
  for (let first = rows.first; first < rows.past; first++)
    yield rows.valid?.[first] === 0 ? NULL_ROW : { content: null, rows: { ...rows, first, past: first + 1 } };
}

function* eachValue(json: Buffer, limits: Limits): Generator<Item> {
  for (const content of framesIn(json, new JsonSplitter(limits, "array or lines"))) {
    countGrowth(ITEM_BYTES);
    yield { content };
  }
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
