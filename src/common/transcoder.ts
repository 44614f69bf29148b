import { NO_BYTES } from "./byte-buffer.js";
import { holderOf, UNCOUNTED } from "./memory-lease.js";

/** Converts a stream of bytes chunk by chunk, wherever it is split. A result is good until the next call. */
export interface Transcoder {
  push(chunk: Buffer): Buffer;
  end(): Buffer;
  /** How much it holds back, if that can be more than a few bytes. */
  heldBytes?(): number;
}

export function chain(first: Transcoder, second: Transcoder): Transcoder {
  return {
    push: (chunk) => second.push(first.push(chunk)),
    end: () => transcodeLast(second, first.end()),
    heldBytes: () => (first.heldBytes?.() ?? 0) + (second.heldBytes?.() ?? 0),
  };
}

/** Pushes the last, or only, chunk and ends. */
export function transcodeLast(transcoder: Transcoder, chunk: Buffer): Buffer {
  const head = transcoder.push(chunk);
  const tail = transcoder.end();
  return tail.length === 0 ? head : Buffer.concat([head, tail]);
}

export type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

export async function* transcodeChunks(
  transcoder: Transcoder,
  chunks: Chunks,
  memory = UNCOUNTED,
): AsyncGenerator<Buffer> {
  const hold = holderOf(memory);
  for await (const chunk of chunks) {
    const converted = transcoder.push(chunk);
    hold(transcoder.heldBytes?.() ?? 0);
    yield converted;
  }
  yield transcoder.end();
}

/** The first bytes, once they are enough or all that there is, and all the chunks from the start. */
export async function withHead(
  source: Chunks,
  isEnough: (head: Buffer) => boolean,
): Promise<{ head: Buffer; chunks: Chunks }> {
  let head = NO_BYTES;
  if (isEnough(head)) return { head, chunks: source };
  const iterator =
    Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
  let first: IteratorResult<Buffer> | undefined;
  while (!isEnough(head) && !first?.done) {
    first = await iterator.next();
    if (!first.done)
      head = head.length === 0 && isEnough(first.value) ? first.value : Buffer.concat([head, first.value]);
  }
  const pending: IteratorResult<Buffer>[] = [{ value: head }, ...(first?.done ? [first] : [])];
  // Not a generator, whose `return` would wait for a chunk that may never come.
  const rest: AsyncIterator<Buffer> = {
    next: async () => pending.shift() ?? iterator.next(),
    return: async () => (await iterator.return?.()) ?? { done: true, value: undefined },
  };
  return { head, chunks: { [Symbol.asyncIterator]: () => rest } };
}
