/** Puts the layers on encoded messages. */

import { Counts, encodeRecords, RowEncoder } from "../../codec/index.js";
import { ByteBuffer, NO_BYTES, viewOf } from "../../common/byte-buffer.js";
import { ProtoshiftError, quote } from "../../common/errors.js";
import { Records } from "../../common/records.js";
import { throughStages } from "../../payload/stage.js";
import { printTextFormat } from "../../payload/text-format/text-format.js";
import { indexesOf } from "../../schema/header-lookup.js";
import type { MessageConverter } from "../../target/converter.js";
import type { LoadedSchema } from "../../target/loaded-schema.js";
import type { Cell, Item, SinkKind } from "../interfaces.js";
import type { Pass } from "../pass.js";

/** The messages of one batch, before they are framed. */
const messages = new Records();

export const PROTOBUF_SINK: SinkKind = {
  open(pass, { records, table, end, output }) {
    const { converter, result } = pass;
    const { plan, stack } = converter;
    if (table && end > 1 && !stack.framing.hasMany)
      throw new ProtoshiftError(
        "INVALID_REQUEST",
        "The table has several rows, and the result is to be one message.",
        { hint: "Choose how to set them apart, for example with framing=delimited." },
      );
    return {
      addBatch(from) {
        const counts = Object.assign(new Counts(), { records: result.summary.records });
        let failure: unknown;
        try {
          if (table) new RowEncoder(plan, table).addRows(from, messages, counts);
          else encodeRecords(plan, records, from, stack.framing.nullRecord !== undefined, messages, counts);
        } catch (error) {
          failure = error;
        }
        // Only the record loop knows which record a refused message came from.
        if (!frameMessages(converter, output)) return false;
        Object.assign(result.summary, counts);
        if (failure) throw failure;
        return true;
      },
      add(items) {
        frameItems(pass, items, output);
        return true;
      },
    };
  },

  single: ({ converter }, { content }) =>
    Buffer.isBuffer(content) ? payloadOf(converter, content) : undefined,
};

/** Moves `messages` to the empty target. False, with nothing written, if the framing refuses any. */
function frameMessages(converter: MessageConverter, target: ByteBuffer): boolean {
  const { framing, hasRecordLayers } = converter.stack;
  const { bounds, count, data } = messages;
  try {
    for (let index = 0; index < count; index++) {
      const start = bounds[2 * index];
      if (start >= 0 && !hasRecordLayers && !framing.refusalOf) {
        framing.write?.(data.view, start, bounds[2 * index + 1], target);
      } else if (frame(converter, messages.frameAt(index) as Buffer | null, target)) {
        target.clear();
        return false;
      }
    }
    return true;
  } finally {
    messages.clear();
  }
}

function frameItems(pass: Pass, items: Iterable<Item>, target: ByteBuffer): void {
  for (const { content } of items) {
    const refusal = frame(pass.converter, content as Buffer | null, target);
    if (refusal) pass.settleFault(refusal);
  }
}

/** Adds a message or a null record to the target, or returns why the framing refuses it. */
function frame(
  converter: MessageConverter,
  message: Buffer | null,
  target: ByteBuffer,
): ProtoshiftError | undefined {
  const { framing } = converter.stack;
  if (message === null) return void target.writeBytes(framing.nullRecord ?? NO_BYTES);
  const record = recordOf(converter, message);
  const refusal = framing.refusalOf?.(record);
  if (refusal === undefined) framing.write?.(viewOf(record), 0, record.length, target);
  return refusal;
}

/** Undefined if the cell had one message, and that is null or the mode has dropped it. */
export function payloadOfCell(pass: Pass, items: Iterable<Item>, { isList }: Cell): Buffer | undefined {
  if (!isList) {
    const [message] = items;
    return Buffer.isBuffer(message?.content) ? payloadOf(pass.converter, message.content) : undefined;
  }
  const framed = new ByteBuffer();
  frameItems(pass, items, framed);
  return throughStages(pass.converter.stack.writingStages, framed.written());
}

/** The payload of one message, which has no framing. */
export function payloadOf(converter: MessageConverter, message: Buffer): Buffer {
  return throughStages(converter.stack.writingStages, recordOf(converter, message));
}

/** Puts on the layers between a message and its framing. */
function recordOf(converter: MessageConverter, binary: Buffer): Buffer {
  const { stack, plan, options } = converter;
  if (!stack.hasRecordLayers) return binary;
  const message = stack.isTextFormat ? printTextFormat(binary, plan, options.framing === "lines") : binary;
  const header = headerOf(converter);
  return stack.wrapRecord(header ? Buffer.concat([header, message]) : message);
}

const headers = new WeakMap<MessageConverter, Buffer>();

/** The header before each message, if there is one. Throws if the options do not say what it holds. */
export function headerOf(converter: MessageConverter): Buffer | undefined {
  const write = converter.stack.header?.write;
  const known = headers.get(converter);
  if (write === undefined || known) return known;
  const { confluentId: id, confluentGuid: guid, confluentIndexes } = converter.options;
  if ((id === undefined) === (guid === "")) {
    const detail = "A Confluent header needs either confluent.id or confluent.guid, from your registry.";
    throw new ProtoshiftError("INVALID_OPTION", detail);
  }
  if (guid !== "" && !/^[\da-f]{32}$/i.test(guid.replaceAll("-", "")))
    throw new ProtoshiftError("INVALID_OPTION", `confluent.guid takes 32 hex digits, not ${quote(guid)}.`);
  const header = write({
    id,
    guid,
    indexes: indexesOf((converter.schema as LoadedSchema).linked, converter.plan.desc, confluentIndexes),
  });
  headers.set(converter, header);
  return header;
}
