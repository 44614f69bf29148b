import type { MemoryLease } from "../common/memory-lease.js";
import { type Chunks, type Transcoder, transcodeChunks, transcodeLast } from "../common/transcoder.js";

/** What every encoding, compression, framing and header has. */
export interface LayerFormat {
  /** What it is called in a hint. */
  name: string;
  /** How its bytes are laid out, for the manual. */
  about: string;
}

/** One step between a payload and its records, for a payload that is all there or that arrives in chunks. */
export interface Stage {
  whole(bytes: Buffer): Buffer;
  /** Each chunk is good until the next is asked for. What the stage holds meanwhile is taken from `memory`. */
  stream(chunks: Chunks, memory: MemoryLease): AsyncIterable<Buffer>;
}

export function stageOf(createTranscoder: () => Transcoder): Stage {
  return {
    whole: (bytes) => transcodeLast(createTranscoder(), bytes),
    stream: (chunks, memory) => transcodeChunks(createTranscoder(), chunks, memory),
  };
}

export function throughStages(stages: readonly Stage[], whole: Buffer): Buffer {
  let bytes = whole;
  for (const stage of stages) bytes = stage.whole(bytes);
  return bytes;
}
