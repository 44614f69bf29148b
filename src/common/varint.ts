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
