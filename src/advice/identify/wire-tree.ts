/** A message's bytes as a tree of fields. It is read once and only as far as it is asked for, however many types are tried on it. */
import { isUtf8 } from "node:buffer";
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";

/** How many values of each field are looked at. */
const MAX_VALUES = 4;

export class WireValue {
  private inner: WireFields | null | undefined;
  private sort: "text" | "UTF-8" | "binary" | undefined;

  /** `bytes` are without the length, or the group's tags. */
  constructor(
    readonly wire: WireType,
    readonly bytes: Buffer,
  ) {}

  /** Null if the bytes are no message. */
  get fields(): WireFields | null {
    if (this.inner === undefined) this.inner = fieldsIn(this.bytes);
    return this.inner;
  }

  get content(): "text" | "UTF-8" | "binary" {
    this.sort ??= !isUtf8(this.bytes)
      ? "binary"
      : /[^\P{Cc}\t\r\n]|^\n/u.test(this.bytes.toString("utf8", 0, 256))
        ? "UTF-8"
        : "text";
    return this.sort;
  }

  /** Of a varint, as a signed 64-bit number with the precision of a double. */
  get number(): number {
    return this.bytes.length === 1 ? this.bytes[0] : Number(new BinaryReader(this.bytes).int64());
  }
}

/** By field number: the first values, and how many there are. */
export type WireFields = Map<number, { values: WireValue[]; count: number }>;

export function fieldsIn(message: Buffer): WireFields | null {
  const fields: WireFields = new Map();
  try {
    for (const reader = new BinaryReader(message); reader.pos < reader.len; ) {
      const [number, wire] = reader.tag();
      const bytes = wire === WireType.LengthDelimited ? reader.bytes() : reader.skip(wire, number);
      const field = fields.get(number) ?? { values: [], count: 0 };
      fields.set(number, field);
      if (field.count++ >= MAX_VALUES) continue;
      const endTagBytes = wire === WireType.StartGroup ? Math.ceil(Math.log2(8 * number + 5) / 7) : 0;
      field.values.push(
        new WireValue(wire, Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length - endTagBytes)),
      );
    }
    return fields;
  } catch {
    return null;
  }
}
