import crc32c from "crc-32/crc32c.js";

/** The masked CRC-32C that TFRecord and snappy's framed form share. */
export function maskedCrc32c(bytes: Uint8Array): number {
  const crc = crc32c.buf(bytes);
  return (((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0;
}
