import { type Chunks, type Transcoder, transcodeChunks, transcodeLast } from "../common/transcoder.js";

/** One step between a payload and its records, for a payload that is all there or that arrives in chunks. */
export interface Stage {
  whole(bytes: Buffer): Buffer;
  /** Each chunk is good until the next is asked for. */
  stream(chunks: Chunks): AsyncIterable<Buffer>;
}

export function stageOf(createTranscoder: () => Transcoder): Stage {
  return {
    whole: (bytes) => transcodeLast(createTranscoder(), bytes),
    stream: (chunks) => transcodeChunks(createTranscoder(), chunks),
  };
}
