/** JSON to Protobuf. */

import { adviseOnJson } from "../advice/payloads.js";
import { Counts, countDropped, encodeMessage, encodeRecords, RowEncoder } from "../codec/index.js";
import { type ByteBuffer, viewOf } from "../common/byte-buffer.js";
import { ProtoshiftError, quote } from "../common/errors.js";
import { byteLimitOf } from "../common/limits.js";
import { NoBytes, Records } from "../common/records.js";
import type { Table } from "../common/table.js";
import { toUtf8 } from "../common/utf8.js";
import type { Framing } from "../payload/framings/framing.js";
import { throughStages } from "../payload/stage.js";
import { printTextFormat } from "../payload/text-format/text-format.js";
import { JsonSplitter } from "../rows/json/splitter.js";
import { indexesOf, rootFileOf } from "../schema/header-lookup.js";
import type { MessageConverter } from "../target/converter.js";
import type { LoadedSchema } from "../target/loaded-schema.js";
import { Batch } from "./batch.js";
import type { Direction } from "./conversion.js";
import { noteHeader } from "./summary.js";

/** The messages of one call, before they are framed. */
const messages = new Records();

const headers = new WeakMap<MessageConverter, Buffer>();

export const ENCODE_PAYLOAD: Direction = {
  name: "encode",
  singleLimit: ({ limits }) => byteLimitOf("jsonBytes", limits),
  advise: adviseOnJson,

  check(converter) {
    converter.stack.checkWritable();
    void converter.plan;
    checkRegistration(converter);
    headerOf(converter);
  },

  convertOne({ converter }, json, into, allocator) {
    // A null record has no message, but is counted.
    if (json === null) return void into.summary.records++;
    const message = encodeMessage(converter.plan, toUtf8(json, "MALFORMED_JSON"), into.summary, allocator);
    into.bytes = message && payloadOf(converter, message);
  },

  reader: ({ converter, rows: { reader } }) => ({
    stages: reader.stages,
    splitter: reader.splitter(converter.limits),
  }),
  lastStages: ({ converter }) => converter.stack.writingStages,
  finish({ converter: { stack, options } }, summary) {
    if (stack.header?.write)
      noteHeader(summary, { id: options.confluentId, guid: options.confluentGuid || undefined });
  },

  convertMany({ converter }, batch, from, { summary }) {
    if (batch.table && batch.end > 1 && !converter.stack.framing.hasMany)
      throw new ProtoshiftError(
        "INVALID_REQUEST",
        "The table has several rows, and the result is to be one message.",
        { hint: "Choose how to set them apart, for example with framing=delimited." },
      );
    encodeBatch(converter, batch, from, summary);
  },
};

function encodeBatch(
  converter: MessageConverter,
  { records, table, firstRecord, output }: Batch,
  from: number,
  counts: Counts,
): void {
  const { framing } = converter.stack;
  const numbers: number[] = [];
  const onRecord = framing.refusalOf && ((index: number): unknown => numbers.push(firstRecord + index));
  try {
    if (table) new RowEncoder(converter.plan, table).addRows(from, messages, counts, onRecord);
    else
      encodeRecords(
        converter.plan,
        records,
        from,
        framing.nullRecord !== undefined,
        messages,
        counts,
        onRecord,
      );
  } finally {
    frameMessages(converter, output, numbers, counts);
  }
}

/** The payload for the JSON or the rows of one cell. Undefined if that is one message, and the mode drops it. */
export function encodePayload(
  converter: MessageConverter,
  cell: Buffer | Table,
  counts: Counts,
): Buffer | undefined {
  const { stack, limits, plan } = converter;
  if (Buffer.isBuffer(cell) && !stack.framing.hasMany) {
    const message = encodeMessage(plan, cell, counts);
    return message && payloadOf(converter, message);
  }
  const batch = new Batch();
  const splitter = new JsonSplitter(limits, "array or lines");
  if (Buffer.isBuffer(cell)) splitter.pushWhole(cell);
  else batch.table = cell;
  for (let hasMore = true; hasMore; batch.records.clear()) {
    batch.firstRecord = counts.records;
    hasMore = splitter.fill(batch.records);
    while (counts.records < batch.end)
      encodeBatch(converter, batch, counts.records - batch.firstRecord, counts);
  }
  return throughStages(stack.writingStages, batch.output.written());
}

/** Makes a payload of each row that the mode does not drop. It is good only during the call. */
export function encodeEachRow(
  converter: MessageConverter,
  table: Table,
  use: (row: number, payload: Buffer) => void,
): void {
  const counts = new Counts();
  do {
    const rows: number[] = [];
    try {
      new RowEncoder(converter.plan, table).addRows(counts.records, messages, counts, (row) =>
        rows.push(row),
      );
      for (const [index, row] of rows.entries())
        use(row, payloadOf(converter, messages.frameAt(index) as Buffer));
    } finally {
      messages.clear();
    }
  } while (counts.records < table.length);
}

function payloadOf(converter: MessageConverter, message: Buffer): Buffer {
  return throughStages(converter.stack.writingStages, recordOf(converter, message));
}

/** What is written under a registry's id must be what its consumers expect under that id. */
function checkRegistration({ schema, plan: { desc }, stack }: MessageConverter): void {
  const registration = schema?.facts.registration;
  if (schema === undefined || registration === undefined) return;
  if (registration.encrypts) {
    const detail = `The registry's schema has a rule that encrypts its ${registration.encrypts}, and encode would write plain text.`;
    throw new ProtoshiftError("INVALID_REQUEST", detail, {
      hint: "Write this subject with a client that has its keys.",
    });
  }
  if (stack.header?.write && desc.file !== rootFileOf(schema.linked)) {
    const detail = `${desc.typeName} is in a file that the subject's schema imports, so no header can name it.`;
    throw new ProtoshiftError("MESSAGE_NOT_FOUND", detail, {
      hint: `Use the subject of ${desc.file.proto.name}.`,
    });
  }
}

/** Moves `messages` to the target. `numbers` are those of their records, if the framing may refuse any. */
function frameMessages(
  converter: MessageConverter,
  target: ByteBuffer,
  numbers: number[],
  counts: Counts,
): void {
  const { framing, hasRecordLayers } = converter.stack;
  const write = framing.write as NonNullable<Framing["write"]>;
  const { bounds, count, data } = messages;
  try {
    for (let index = 0; index < count; index++) {
      const start = bounds[2 * index];
      const end = bounds[2 * index + 1];
      if (start === NoBytes.Null) {
        if (framing.nullRecord) target.writeBytes(framing.nullRecord);
      } else if (hasRecordLayers || framing.refusalOf) {
        const record = recordOf(converter, data.bytes.subarray(start, end));
        const refusal = framing.refusalOf?.(record);
        if (refusal === undefined) write(viewOf(record), 0, record.length, target);
        else if (converter.options.encodeMode !== "FAILFAST") countDropped(counts, numbers[index]);
        else throw Object.assign(refusal, { facts: { ...refusal.facts, record: numbers[index] } });
      } else {
        write(data.view, start, end, target);
      }
    }
  } finally {
    messages.clear();
  }
}

/** Puts on the layers between a message and its framing. */
function recordOf(converter: MessageConverter, binary: Buffer): Buffer {
  const { stack, plan, options } = converter;
  if (!stack.hasRecordLayers) return binary;
  const message = stack.isTextFormat ? printTextFormat(binary, plan, options.framing === "lines") : binary;
  const header = headerOf(converter);
  return stack.wrapRecord(header ? Buffer.concat([header, message]) : message);
}

function headerOf(converter: MessageConverter): Buffer | undefined {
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
