const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";

/** The base64 characters, by the six bits that they stand for. */
export const BASE64_CHARACTERS = Buffer.from(`${ALPHABET}+/`);

/** The six bits of each character of either alphabet, and -1 for every other byte. */
export const BASE64_VALUES = Int8Array.from({ length: 256 }, (_, byte) =>
  Math.max(BASE64_CHARACTERS.indexOf(byte), `${ALPHABET}-_`.indexOf(String.fromCharCode(byte))),
);

/** Node's decoder is given this much at a time, so that the string in between is small and dies young. */
const PIECE_CHARACTERS = 4 * 8192;

/** Below this many characters, a loop is quicker than calling it. */
const FEW_CHARACTERS = 256;

/**
 * Decodes whole groups of four characters from `start` to `end` into `target`, and returns how many it did.
 * It stops at or before the first group that is not plain base64, and may leave a short tail.
 */
export function decodeBase64Quickly(
  text: Buffer,
  start: number,
  end: number,
  target: Buffer,
  at: number,
): number {
  let groups = 0;
  for (let pos = start; end - pos >= FEW_CHARACTERS; ) {
    // The last group may be padded, so it is left.
    const characters = Math.min(PIECE_CHARACTERS, (end - pos - 1) & ~3);
    const written = target.write(text.toString("latin1", pos, pos + characters), at + 3 * groups, "base64");
    // Node skips what is not base64 in silence, which shows as a shorter result.
    if (4 * written !== 3 * characters) break;
    groups += characters / 4;
    pos += characters;
  }
  return groups;
}
