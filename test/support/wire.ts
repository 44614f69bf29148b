/** Wire bytes, written by @bufbuild/protobuf. */
import { BinaryWriter, WireType } from "@bufbuild/protobuf/wire";

export function varint(number: number, value: number | bigint) {
  return Buffer.from(
    new BinaryWriter()
      .tag(number, WireType.Varint)
      .uint64(BigInt.asUintN(64, BigInt(value)))
      .finish(),
  );
}

export function delimited(number: number, ...parts: (string | Uint8Array)[]) {
  return Buffer.from(
    new BinaryWriter()
      .tag(number, WireType.LengthDelimited)
      .bytes(concat(...parts))
      .finish(),
  );
}

export function concat(...parts: (string | Uint8Array)[]) {
  return Buffer.concat(parts.map((part) => Buffer.from(part)));
}

/** `depth` messages, the root counted, each in the field `number` of the one before. */
export function nested(number: number, depth: number, innermost: Uint8Array = Buffer.alloc(0)) {
  let bytes = Buffer.from(innermost);
  for (let level = 1; level < depth; level++) bytes = delimited(number, bytes);
  return bytes;
}

export function lengthPrefixed(...records: Uint8Array[]) {
  return Buffer.from(records.reduce((writer, record) => writer.bytes(record), new BinaryWriter()).finish());
}

export function grpcFrame(body: Uint8Array, flags = 0) {
  const header = Buffer.from([flags, 0, 0, 0, 0]);
  header.writeUInt32BE(body.length, 1);
  return Buffer.concat([header, body]);
}
