import { output, reserve } from "../memory.js";

const HEAD_BYTES = 24;

/**
 * Text that is ready to copy, eight bytes to a double. No pattern of bits is lost on the way: only a NaN could
 * be, and the top two bytes of a NaN never follow each other in UTF-8.
 */
export interface Text {
  readonly length: number;
  readonly first: number;
  readonly second: number;
  readonly third: number;
  readonly rest: readonly number[];
}

export function textOf(text: string): Text {
  const length = Buffer.byteLength(text);
  const padded = Buffer.from(text + " ".repeat(HEAD_BYTES));
  const rest: number[] = [];
  for (let pos = HEAD_BYTES; pos < length; pos += 8) rest.push(padded.readDoubleLE(pos));
  return {
    length,
    first: padded.readDoubleLE(0),
    second: padded.readDoubleLE(8),
    third: padded.readDoubleLE(16),
    rest,
  };
}

/** Copies the text to the output and returns the position after it. Copying too much is cheaper than a loop. */
export function printText(text: Text, at: number): number {
  const { length } = text;
  reserve(at, length);
  const { view } = output;
  view.setFloat64(at, text.first, true);
  view.setFloat64(at + 8, text.second, true);
  view.setFloat64(at + 16, text.third, true);
  if (length > HEAD_BYTES) printRest(text.rest, at + HEAD_BYTES);
  return at + length;
}

function printRest(words: readonly number[], at: number): void {
  for (let index = 0; index < words.length; index++) {
    output.view.setFloat64(at + 8 * index, words[index], true);
  }
}
