import { output, reserve } from "../buffers.js";

/**
 * Text that is ready to copy, eight bytes to a double. No pattern of bits is lost on the way: only a NaN could
 * be, and the top two bytes of a NaN never follow each other in UTF-8.
 */
export interface Text {
  readonly words: readonly number[];
  readonly length: number;
}

export function textOf(text: string): Text {
  const length = Buffer.byteLength(text);
  const padded = Buffer.from(`${text}        `);
  const words: number[] = [];
  for (let pos = 0; pos < length; pos += 8) words.push(padded.readDoubleLE(pos));
  return { words, length };
}

/** Copies the text to the output and returns the position after it. */
export function printText({ words, length }: Text, at: number): number {
  reserve(at, length);
  const { view } = output;
  for (let index = 0; index < words.length; index++) view.setFloat64(at + 8 * index, words[index], true);
  return at + length;
}
