import { MiB } from "../../common/limits.js";
import type { Chunks } from "../../common/transcoder.js";
import type { Conversion } from "../../convert/conversion.js";
import type { Direction } from "../../convert/directions.js";
import { runStream } from "../../convert/pipeline.js";
import { Dispatcher } from "../../pool/dispatcher.js";
import { Pool } from "../../pool/pool.js";
import type { Target } from "../../pool/shared-schema.js";
import { usableCores } from "../../pool/threads.js";

/** A smaller file is done before threads would have warmed up. */
const LARGE_FILE_BYTES = 16 * MiB;

/** The records of a large file are spread over threads. Those of a pipe are not, so that each comes out as it arrives. */
export async function* convertInput(
  direction: Direction,
  target: Target,
  conversion: Conversion,
  chunks: Chunks,
  fileSize = 0,
  threads = usableCores(),
): AsyncGenerator<Buffer> {
  const { stack, limits } = target.converter;
  if (threads === 1 || fileSize < LARGE_FILE_BYTES || !stack.framing.hasMany || needsThisThread(target))
    return yield* runStream(direction.pipeline(conversion), chunks);
  const pool = new Pool(threads - 1, limits, true);
  try {
    yield* new Dispatcher(pool).stream(direction, target, conversion, chunks);
  } finally {
    await pool.close();
  }
}

/** Other threads are given only the part of a folder or an archive that the message imports, and no registry. */
function needsThisThread({ schema, request }: Target): boolean {
  if (typeof schema === "function") return true;
  if (!schema?.facts.isCut) return false;
  return (
    request.options.bytesFields !== "" ||
    schema.linked().schema.registry.getMessage("google.protobuf.Any") !== undefined
  );
}
