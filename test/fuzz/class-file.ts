import { concat } from "../support/wire.js";

const u16 = (value: number) => Buffer.of(value >> 8, value);

/** As much of a generated class as holds its descriptor, so that fuzzing needs no JDK. */
export function classHolding(descriptor: Buffer) {
  const utf8 = (bytes: Buffer) => {
    const text = Buffer.from(
      [...bytes].flatMap((byte) =>
        byte > 0 && byte < 0x80 ? [byte] : [0xc0 | (byte >> 6), 0x80 | (byte & 0x3f)],
      ),
    );
    return concat(Buffer.of(1), u16(text.length), text);
  };
  const halves = [descriptor.subarray(0, 40), descriptor.subarray(40)];
  const pool = concat(
    ...halves.map(utf8),
    Buffer.of(8, 0, 1, 8, 0, 2, 5),
    Buffer.alloc(8),
    utf8(Buffer.from("internalBuildGeneratedFileFrom")),
  );
  const code = Buffer.from("05bd0000 5903120353 590413000453 b1".replaceAll(" ", ""), "hex");
  return concat(Buffer.from("cafebabe00000034", "hex"), u16(8), pool, code);
}
