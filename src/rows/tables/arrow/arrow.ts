import { type Table, tableOfNulls, type Vector } from "../../../common/table.js";
import { join } from "../../../common/vectors.js";
import type { TableFormat } from "../table-format.js";
import { Holding, type TableInput } from "../table-input.js";
import { RecordBatch } from "./batch.js";
import { FlatTable } from "./flatbuffer.js";
import { type ArrowField, readSchema } from "./schema.js";
import {
  CONTINUATION,
  FILE_MAGIC,
  fileWriter,
  Header,
  PREFIX_BYTES,
  streamWriter,
  writeRecordBatch,
} from "./writer.js";

interface Message {
  kind: Header;
  header: FlatTable | undefined;
  body: { start: number; length: number };
}

/** Undefined at the mark that ends a stream. */
function readMessage(start: number, holding: Holding, { file }: TableInput): Message | undefined {
  if (start === file.length) throw new Error("it lacks the mark of its end, so it may be cut short");
  const prefix = holding.read(start, PREFIX_BYTES);
  if (prefix.readInt32LE() !== -1) throw new Error(`no message starts at byte ${start}`);
  const metadataBytes = prefix.readInt32LE(CONTINUATION.length);
  if (metadataBytes === 0) return undefined;
  const message = FlatTable.rootOf(holding.read(start + PREFIX_BYTES, metadataBytes));
  const body = { start: start + PREFIX_BYTES + metadataBytes, length: message.number(3, 8) };
  if (body.length < 0 || body.start + body.length > file.length) throw new RangeError();
  return { kind: message.number(1, 1), header: message.table(2), body };
}

/** The batches of a stream or a file, with the dictionaries that have come before each. */
class BatchReader {
  private readonly dictionaries = new Map<number, Vector>();
  private readonly holdings = new Map<number, Holding>();
  private readonly fieldsOfDictionaries = new Map<number, ArrowField>();

  constructor(
    private readonly fields: ArrowField[],
    private readonly input: TableInput,
  ) {
    const note = (field: ArrowField): void => {
      if (field.dictionary)
        this.fieldsOfDictionaries.set(field.dictionary.id, { ...field, dictionary: undefined });
      field.children.forEach(note);
    };
    fields.forEach(note);
  }

  start(): Table {
    return tableOfNulls(this.fields.map(({ column }) => column));
  }

  *read({ kind, header, body }: Message): Generator<Table> {
    const { fields, input, dictionaries } = this;
    if (kind === Header.DictionaryBatch && header) return this.readDictionary(header, body);
    if (kind !== Header.RecordBatch || header === undefined) throw new Error("a message is no batch");
    const batch = new RecordBatch(header, fields, body, dictionaries, input);
    yield* input.slices(
      fields.map(({ column }) => column),
      batch.length,
      (first, length, holding) => batch.vectors(first, length, holding),
    );
    batch.holding.release();
  }

  private readDictionary(header: FlatTable, body: Message["body"]): void {
    const { dictionaries, holdings, input } = this;
    const id = header.number(0, 8);
    const [field, data] = [this.fieldsOfDictionaries.get(id), header.table(1)];
    if (field === undefined || data === undefined) throw new Error("a dictionary belongs to no column");
    const batch = new RecordBatch(data, [field], body, dictionaries, input);
    const earlier = header.number(2, 1) ? dictionaries.get(id) : undefined;
    const [values] = batch.vectors(0, batch.length, batch.holding);
    dictionaries.set(id, join(field.column, earlier ? [earlier, values] : [values], batch.holding.allocate));
    holdings.get(id)?.release();
    holdings.set(id, batch.holding);
  }
}

function* readStream(input: TableInput): Generator<Table> {
  const holding = new Holding(input);
  let message = readMessage(0, holding, input);
  const reader = new BatchReader(
    readSchema(message?.kind === Header.Schema ? message.header : undefined, input.limits),
    input,
  );
  yield reader.start();
  for (let end = 0; message; holding.release()) {
    end = message.body.start + message.body.length;
    message = readMessage(end, holding, input);
    if (message) yield* reader.read(message);
    else if (end + PREFIX_BYTES < input.file.length) throw new Error("more follows its end");
  }
}

function* readFile(input: TableInput): Generator<Table> {
  const [lasting, holding] = [new Holding(input), new Holding(input)];
  const footerEnd = input.file.length - FILE_MAGIC.length - 4;
  const tail = lasting.read(footerEnd, FILE_MAGIC.length + 4);
  if (!tail.subarray(4).equals(FILE_MAGIC)) throw new Error("it lacks its footer, so it is cut short");
  const footer = FlatTable.rootOf(lasting.read(footerEnd - tail.readInt32LE(), tail.readInt32LE()));
  const reader = new BatchReader(readSchema(footer.table(1), input.limits), input);
  yield reader.start();
  // The dictionaries, and then the batches. Each follows the last, or one could be read countless times.
  for (const blocks of [footer.structs(2, 3), footer.structs(3, 3)]) {
    let end = 0;
    for (const [start] of blocks) {
      const message = start >= end ? readMessage(start, holding, input) : undefined;
      if (message === undefined) throw new Error("its footer names a batch that is none");
      yield* reader.read(message);
      end = message.body.start + message.body.length;
      holding.release();
    }
  }
}

export const ARROW_STREAM: TableFormat = {
  name: "Arrow",
  magic: CONTINUATION,
  needsColumns: false,
  read: readStream,
  writeBatch: writeRecordBatch,
  writer: streamWriter,
};

export const ARROW_FILE: TableFormat = {
  ...ARROW_STREAM,
  magic: FILE_MAGIC,
  read: readFile,
  writer: fileWriter,
};
