/** The steps that take the layers off Protobuf. */

import { type ErrorCode, ProtoshiftError } from "../../common/errors.js";
import { type BadRecord, Records } from "../../common/records.js";
import type { Splitter } from "../../payload/framings/splitter.js";
import type { HeaderFormat } from "../../payload/headers/header.js";
import { readRecord } from "../../payload/record-reader.js";
import { throughStages } from "../../payload/stage.js";
import { parseTextFormat } from "../../payload/text-format/text-format.js";
import { payloadInText } from "../../rows/cells.js";
import type { Cell, Item } from "../interfaces.js";
import type { Pass } from "../pass.js";
import { noteHeader } from "../summary.js";

/** A fault of a cell's outer layers spoils only that cell. */
const LAYER_FAULTS: ErrorCode[] = ["INVALID_REQUEST", "MALFORMED_PROTOBUF"];

/** About how much memory an item takes, which is more than the bytes of a short record. */
export const ITEM_BYTES = 200;

export function unpack(cell: Cell, pass: Pass): Item | Item[] {
  const { stack, options } = pass.converter;
  const { content, kafkaHeader, isText } = cell;
  if (kafkaHeader && "code" in kafkaHeader) return { content: kafkaHeader };
  const payload = isText && Buffer.isBuffer(content) ? payloadInText(content, options) : content;
  if (!Buffer.isBuffer(payload)) return { content: payload };
  try {
    const bytes = throughStages(stack.readingStages, payload);
    if (!stack.framing.hasMany) return { content: bytes, kafkaHeader };
    const items: Item[] = [];
    for (const frame of framesIn(bytes, stack.splitter(pass.result.summary))) {
      pass.countUnpacked(ITEM_BYTES);
      items.push({ content: frame, kafkaHeader });
    }
    cell.isList = true;
    return items;
  } catch (error) {
    if (!(error instanceof ProtoshiftError && LAYER_FAULTS.includes(error.code))) throw error;
    return { content: { code: error.code, detail: error.message, offset: error.offset } };
  }
}

export function* framesIn(bytes: Buffer, splitter: Splitter): Generator<Item["content"]> {
  splitter.pushWhole(bytes);
  for (let hasMore = true; hasMore; ) {
    const records = new Records();
    hasMore = splitter.fill(records);
    for (let index = 0; index < records.count; index++) yield records.frameAt(index);
  }
}

export function unwrap({ content, kafkaHeader }: Item, pass: Pass): Item {
  const { header, message, withoutIndexes } = readRecord(
    content,
    pass.converter.stack,
    kafkaHeader as HeaderFormat | undefined,
  );
  if (header) noteHeader(pass.result.summary, header);
  return message === null || Buffer.isBuffer(message)
    ? { content: message, header, withoutIndexes }
    : withBadHeader(message, pass);
}

/** A bad header makes a bad record. But with `framing=confluent` it is broken framing, which no mode forgives. */
export function withBadHeader(bad: BadRecord, { job, converter }: Pass): Item {
  if (!converter.options.headerIsFraming || job.column !== "") return { content: bad };
  const { code, detail, ...facts } = bad;
  throw new ProtoshiftError(code, detail, facts);
}

export function parseText(item: Item, { counts }: Pass): Item {
  const { content, plan } = item;
  return plan && Buffer.isBuffer(content)
    ? { ...item, content: parseTextFormat(content, plan, counts) }
    : item;
}
