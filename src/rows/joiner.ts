/** From the pieces of a result, which any thread may have written, to one text or one file. */

import { Char } from "../common/chars.js";
import type { Column } from "../common/table.js";

/** The result of some records. */
export interface Piece {
  bytes: Buffer;
  /** For a table: how many rows the bytes hold, how many rows of nulls come before them, and its columns once they are known. */
  rows: number;
  nullRows: number;
  columns: Column[] | undefined;
}

/** Each chunk that it gives is good until the next is asked for. */
export interface Joiner {
  add(piece: Piece): Iterable<Buffer>;
  end(): Iterable<Buffer>;
  /** What to write after a failure, if the chunks so far would pass for a whole result. */
  brokenEnd?(): Buffer | undefined;
  heldBytes?(): number;
}

/** For lines and frames, which need nothing between or around them. */
export const CONCATENATION: Joiner = { add: ({ bytes }) => [bytes], end: () => [] };

/** Makes an array of JSON values that each come after a comma. */
export function arrayJoiner(): Joiner {
  let isEmpty = true;
  return {
    add({ bytes }) {
      if (isEmpty && bytes.length > 0) bytes[0] = Char.OpenBracket;
      isEmpty &&= bytes.length === 0;
      return [bytes];
    },
    end: () => [Buffer.from(isEmpty ? "[]" : "]")],
  };
}
