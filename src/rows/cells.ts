/** Records that carry Protobuf in one of their columns, and how its bytes stand in a cell of text. */

import { isUtf8 } from "node:buffer";
import { unlessRefused } from "../common/errors.js";
import { KiB } from "../common/limits.js";
import { type BadRecord, malformed } from "../common/records.js";
import { REPLACEMENT, ToUtf8 } from "../common/utf8.js";
import { BASE64 } from "../payload/encodings/base64.js";
import type { PayloadOptions } from "../payload/options.js";

/** How a text holds its records: as one JSON array, as JSON values in a row, or as CSV. Undefined while it has only white space. */
export function textRecordsStarting(head: Buffer): "array" | "values" | "csv" | undefined {
  const text =
    unlessRefused(() => new ToUtf8("INVALID_REQUEST").push(head.subarray(0, 4 * KiB)).toString()) ?? "{";
  const start = /\S.{0,3}/s.exec(text)?.[0];
  if (start === undefined) return head.length < 4 * KiB ? undefined : "values";
  return start[0] === "[" ? "array" : start[0] === "{" || start === "null" ? "values" : "csv";
}

/** Dots set the steps apart, and `\.` is a dot in a name. */
export function stepsOfPath(path: string): string[] {
  return path.split(/(?<!\\)\./).map((step) => step.replaceAll("\\.", "."));
}

/** `kcat -J` puts bytes in its strings as they are. This makes JSON of that, by reading a string that is not UTF-8 as Latin-1. */
export function withRawBytesEscaped(record: Buffer): Buffer {
  if (isUtf8(record)) return record;
  const escaped = (string: string): string =>
    isUtf8(Buffer.from(string, "latin1"))
      ? string
      : string.replace(/[\x80-\xff]/g, (byte) => `\\u00${byte.charCodeAt(0).toString(16)}`);
  return Buffer.from(
    record.toString("latin1").replace(/"[^"\\]*(?:\\.[^"\\]*)*("|\\?$)/gs, escaped),
    "latin1",
  );
}

/** The bytes of a JSON string that was parsed as Latin-1. An escape up to U+00FF is one byte. */
export function rawBytesOf(characters: string): Buffer {
  return Buffer.from(
    characters.replace(/[^\0-\xff]+/g, (wide) => Buffer.from(wide).toString("latin1")),
    "latin1",
  );
}

/** What exports write for a null. */
export function isNullCell(text: string): boolean {
  return /^\s*(null|\\N|)\s*$/i.test(text);
}

/** As PostgreSQL, MySQL and SQL Server, and SQLite write bytes. As base64, `0x` would start a group, as no writer does. */
const SQL_BYTES = /^\s*(?:\\\\?x([\da-f]*)|0x([\da-f]*)|x'([\da-f]*)')\s*$/i;

type CellOptions = Pick<PayloadOptions, "encoding" | "hasEncoding" | "framing">;

/** The payload in a cell of text. Without `encoding` that is base64, or hex with a database's mark. */
export function payloadInText(
  text: Buffer,
  { encoding, hasEncoding, framing }: CellOptions,
): Buffer | BadRecord {
  if (framing === "lines") return text;
  if (hasEncoding && encoding === "binary")
    return text.includes(REPLACEMENT)
      ? malformed("The cell went through UTF-8 text, which replaced some of its bytes by U+FFFD.")
      : text;
  const mayBeSql =
    (!hasEncoding || encoding === "hex") && /^(\s|[\\0]+x|x')/i.test(text.toString("latin1", 0, 3));
  const digits = mayBeSql ? SQL_BYTES.exec(text.toString("latin1"))?.slice(1).join("") : undefined;
  if (hasEncoding) return digits === undefined ? text : Buffer.from(digits);
  if (digits === undefined)
    return BASE64.tryDecode(text) ?? malformed("The cell is neither base64 nor a database's hex.");
  return digits.length % 2 === 0
    ? Buffer.from(digits, "hex")
    : malformed("The cell ends in the middle of a byte.");
}

/** The other way, as a JSON string. `isText` says that the layers have made text of it. */
export function payloadAsJson(
  payload: Buffer,
  isText: boolean,
  { hasEncoding }: CellOptions,
): string | undefined {
  if (!isText && !hasEncoding) return `"${payload.toString("base64")}"`;
  return isUtf8(payload) ? JSON.stringify(payload.toString()) : undefined;
}
