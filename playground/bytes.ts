/** Bytes as text, and as a dump. */
import { element } from "./dom.js";

export type TextEncoding = "hex" | "base64";

const HEX_NOISE = /0x|\\x|[\s,:]/gi;
const ROW_BYTES = 16;
const SHOWN_ROWS = 12;

function hexOf(byte: number): string {
  return byte.toString(16).padStart(2, "0");
}

export function encodeText(bytes: Uint8Array, spelling: TextEncoding): string {
  return spelling === "hex"
    ? Array.from(bytes, hexOf).join("")
    : btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

export function looksLike(text: string): TextEncoding {
  return /^[0-9a-f]*$/i.test(text.replace(HEX_NOISE, "")) ? "hex" : "base64";
}

/** Undefined for text that is not valid. The service then says what is wrong with it. */
export function decodeText(text: string, spelling: TextEncoding): Uint8Array<ArrayBuffer> | undefined {
  if (spelling === "hex") {
    const digits = text.replace(HEX_NOISE, "");
    if (looksLike(digits) !== "hex" || digits.length % 2 === 1) return undefined;
    return Uint8Array.from(digits.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16));
  }
  try {
    const pieces = text.replaceAll("-", "+").replaceAll("_", "/").split(/=+/);
    return Uint8Array.from(pieces.map((piece) => atob(piece)).join(""), (character) =>
      character.charCodeAt(0),
    );
  } catch {
    return undefined;
  }
}

/** Rows of a dump: the first ones, or those around the marked byte. */
export function dumpOf(bytes: Uint8Array, marked = -1): HTMLElement[] {
  const first = ROW_BYTES * Math.max(0, Math.floor(marked / ROW_BYTES) - SHOWN_ROWS / 2);
  const end = Math.min(bytes.length, first + SHOWN_ROWS * ROW_BYTES);
  const rows: HTMLElement[] = [];
  for (let start = first; start < end; start += ROW_BYTES) {
    const row = [...bytes.subarray(start, start + ROW_BYTES)];
    const pairs = row.flatMap((byte, index) => [
      start + index === marked ? element("mark", {}, hexOf(byte)) : hexOf(byte),
      " ",
    ]);
    const characters = row
      .map((byte) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : "·"))
      .join("");
    const offset = element("span", { className: "offset" }, String(start).padStart(String(end).length));
    rows.push(
      element(
        "div",
        {},
        offset,
        element("span", { className: "hex" }, ...pairs),
        element("span", { className: "characters" }, characters),
      ),
    );
  }
  const extent =
    end - first < bytes.length ? `Bytes ${first} to ${end - 1} of ${bytes.length}` : `${bytes.length} bytes`;
  return bytes.length === 0 ? [] : [...rows, element("p", { className: "note" }, extent)];
}
