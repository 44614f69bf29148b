/** The Protobuf side: text in its text area or, if it is too large for that, a file that is only held. */
import { byId, counted } from "./dom.js";
import { chosen } from "./options.js";

/** A text area with more than this makes typing slow. */
export const MAX_TEXT_LENGTH = 200_000;

const HEX_NOISE = /0x|\\x|[\s,:-]/gi;

export const payloadText = byId<HTMLTextAreaElement>("bytes");
export const encoding = byId<HTMLSelectElement>("encoding");

const PLACEHOLDER = payloadText.placeholder;

let held: File | undefined;

export function payload(): string | File {
  return held ?? payloadText.value;
}

export function payloadSize(): number {
  return held?.size ?? payloadText.value.length;
}

export function setPayload(value: string | File): void {
  held = typeof value === "string" ? undefined : value;
  if (payloadText.value !== value) payloadText.value = typeof value === "string" ? value : "";
  payloadText.placeholder = held
    ? `${held.name} has ${counted(held.size, "byte")}, too many to show here.`
    : PLACEHOLDER;
  if (!held && encoding.value === "binary") encoding.value = "hex";
}

/** For a payload in the chosen encoding. */
export async function showPayload(blob: Blob): Promise<void> {
  setPayload(blob.size > MAX_TEXT_LENGTH ? new File([blob], "payload.txt") : await blob.text());
}

/** A file that is text is shown as it is, and any other in hex. */
export async function openPayload(file: File): Promise<void> {
  const bytes = new Uint8Array(await file.slice(0, MAX_TEXT_LENGTH).arrayBuffer());
  const start = new TextDecoder().decode(bytes);
  const isText = !/[^\P{Cc}\t\r\n]|\ufffd./u.test(start) && !/^[\n\r\t]/.test(start);
  const fits = (isText ? 1 : 2) * file.size <= MAX_TEXT_LENGTH;
  setPayload(fits ? (isText ? start : textOf(bytes, "hex")) : file);
  encoding.value = isText ? (likelyEncodingOf(start) ?? "base64") : fits ? "hex" : "binary";
}

/** Hex or base64, where the text leaves no doubt. For anything else, the service's fix says what it is. */
export function likelyEncodingOf(text: string): string | undefined {
  if (/^([0-9a-f]{2})+$/i.test(text.replace(HEX_NOISE, ""))) return "hex";
  return /^[\w+/=\r\n-]+$/.test(text) && /[^0-9a-fx\s-]/i.test(text.replaceAll("null", ""))
    ? "base64"
    : undefined;
}

export function textOf(bytes: Uint8Array, as: string): string {
  if (as === "hex") return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

/** Undefined for text that is not valid hex or base64. The service then says what is wrong with it. */
export function bytesOf(text: string, as: string): Uint8Array<ArrayBuffer> | undefined {
  if (as === "hex") {
    const digits = text.replace(HEX_NOISE, "");
    return /^([0-9a-f]{2})*$/i.test(digits)
      ? Uint8Array.from(digits.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16))
      : undefined;
  }
  try {
    const pieces = text.replaceAll("-", "+").replaceAll("_", "/").split(/=+/);
    return as === "base64"
      ? Uint8Array.from(pieces.map((piece) => atob(piece)).join(""), (one) => one.charCodeAt(0))
      : undefined;
  } catch {
    return undefined;
  }
}

/** The bytes that the payload's text stands for, if it is one piece of hex or base64. */
export async function payloadBytes(as = encoding.value): Promise<Uint8Array<ArrayBuffer> | undefined> {
  if (chosen("framing") === "lines" || as === "binary") return undefined;
  return bytesOf(held ? await held.text() : payloadText.value, as);
}
