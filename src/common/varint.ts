export const enum Varint {
  /** The bits of a byte that hold the value, and so the largest value of one byte. */
  Payload = 0x7f,
  Continues = 0x80,
  MaxBytes = 10,
}

export const LAST_FIELD_NUMBER = 2 ** 29 - 1;

/** Writes an unsigned 32-bit varint and returns the position after it. */
export function putVarint32(bytes: Uint8Array, at: number, value: number): number {
  while (value >>> 7 !== 0) {
    bytes[at++] = value | Varint.Continues;
    value >>>= 7;
  }
  bytes[at] = value;
  return at + 1;
}

/** How many bytes `putVarint32` writes. */
export function varintSize(value: number): number {
  return ((38 - Math.clz32(value | 1)) / 7) | 0;
}

/** The varint at `start` and the position after it. Undefined if it does not end. It is exact up to 2^53. */
export function readVarint(
  bytes: Uint8Array,
  start: number,
  limit = bytes.length,
): { value: number; end: number } | undefined {
  let value = 0;
  for (let pos = start, weight = 1; pos < limit && pos - start < Varint.MaxBytes; weight *= 128) {
    value += (bytes[pos] & Varint.Payload) * weight;
    if (bytes[pos++] <= Varint.Payload) return { value, end: pos };
  }
  return undefined;
}
