/** Lines of an offset, bytes in hex and perhaps their characters, as xxd, hexdump, od and Wireshark print them. */

import { ByteBuffer } from "../../../common/byte-buffer.js";
import { countGrowth } from "../../../common/growth-guard.js";
import { byteLimitOf, checkByteLimit, type Limits } from "../../../common/limits.js";
import type { BytesOrFault } from "../encoding.js";

const ROW = /^[ \t]*(?:0x)?([\da-f]{4,16})(:|(?=\s|$))(.*)/i;

/** hexdump and od print seven digits of offset. */
const UNIX_OFFSET_DIGITS = 7;

interface Row {
  offset: string;
  bytes: Buffer;
  /** Plain hexdump prints little-endian words, and fills the last with a zero. */
  hasWords: boolean;
}

export function isDump(text: string): boolean {
  return /^\s*(?:0x)?00[\da-f]{2,14}(?::|[ \t])[ \t]*[\da-f]{2}/i.test(text);
}

export function readDump(text: string, limits: Limits): BytesOrFault {
  // od counts in octal, and shows single bytes only when asked to, as people mostly do.
  const [likely, other] = /^\s*\d{7} [\da-f]{2}\s/.test(text) ? [8, 16] : [16, 8];
  const outcome = readRows(text, likely, limits);
  if (Buffer.isBuffer(outcome)) return outcome;
  const retried = readRows(text, other, limits);
  return Buffer.isBuffer(retried) ? retried : outcome;
}

/** The offsets must add up, so that a lost or a wrapped line is noticed. */
function readRows(text: string, radix: number, limits: Limits): BytesOrFault {
  const result = new ByteBuffer();
  let origin: number | undefined;
  let previous: Row | undefined;
  let repeats = false;
  for (const { 0: line, index: offset } of text.matchAll(/\S[^\r\n]*/g)) {
    if (line.trimEnd() === "*") {
      repeats = true;
      continue;
    }
    const row = parseRow(line);
    if (row === undefined)
      return { reason: "this line is not an offset, bytes in hex and their characters", offset };
    const start = Number.parseInt(row.offset, radix);
    origin ??= start;
    const position = start - origin;
    checkByteLimit(position, byteLimitOf("messageBytes", limits));
    countGrowth(Math.max(0, position - result.length));
    while (repeats && previous?.bytes.length && result.length < position) result.writeBytes(previous.bytes);
    if (previous?.hasWords && row.bytes.length === 0 && result.length === position + 1) result.length--;
    if (result.length !== position)
      return { reason: "this line's offset does not follow from the lines before it", offset };
    result.writeBytes(row.bytes);
    [previous, repeats] = [row, false];
  }
  return repeats || previous?.hasWords
    ? { reason: "the dump lacks its last line, which gives its length", offset: text.length }
    : result.written();
}

function parseRow(line: string): Row | undefined {
  const [, offset, colon, rest] = ROW.exec(line) ?? [];
  if (offset === undefined) return undefined;
  const body = rest.trim();
  const isUnix = offset.length === UNIX_OFFSET_DIGITS && !colon;
  // Without a colon, two spaces may also part the two halves of a row.
  const gap = body.search(colon ? / {2}/ : isUnix ? /[|>]/ : /[|>]| {3}/);
  const groups = (gap < 0 ? body : body.slice(0, gap)).split(/\s+/).filter(Boolean);
  if (!groups.every((group) => group.length % 2 === 0 && /^[\da-f]+$/i.test(group))) return undefined;
  const hasWords = !colon && groups[0]?.length === 4;
  if (!colon && groups.some(({ length }) => length !== (hasWords ? 4 : 2))) return undefined;
  const bytes = Buffer.from(groups.join(""), "hex");
  // The characters give away a dump in another byte order, such as that of `xxd -e`.
  const letters = (shown: string): string => shown.replace(/[^A-Za-z0-9]/g, "");
  if (gap >= 0 && letters(body.slice(gap)) !== letters(bytes.toString("latin1"))) return undefined;
  return { offset, bytes: hasWords ? bytes.swap16() : bytes, hasWords };
}
