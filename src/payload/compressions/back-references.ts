/** What snappy and LZ4 share: a result that is made of literals, and of copies of its own earlier bytes. */
import { viewOf } from "../../common/byte-buffer.js";
import { copyBytes } from "../../common/vectors.js";

/** Copies move whole words, and so may write this far past their end. */
const SLACK_BYTES = 16;

export function cutShort(): Error {
  return new Error("it is cut short");
}

export class Unpacked {
  at = 0;
  private readonly bytes: Buffer;
  private readonly view: DataView;

  constructor(private readonly length: number) {
    this.bytes = Buffer.allocUnsafe(length + SLACK_BYTES);
    this.view = viewOf(this.bytes);
  }

  addLiteral(source: DataView, start: number, length: number): void {
    const { view, at } = this;
    if (at + length > this.length) throw new Error("it is longer than it declares");
    if (length <= 8 && start + 8 <= source.byteLength) {
      view.setInt32(at, source.getInt32(start, true), true);
      view.setInt32(at + 4, source.getInt32(start + 4, true), true);
    } else {
      if (start + length > source.byteLength) throw cutShort();
      copyBytes(source, start, start + length, view, at);
    }
    this.at = at + length;
  }

  addCopy(distance: number, length: number): void {
    const { view, bytes } = this;
    const end = this.at + length;
    if (end > this.length) throw new Error("it is longer than it declares");
    if (distance === 0 || distance > this.at) throw new Error("it copies from before its start");
    // A copy may overlap what it writes, so a word is moved only where all of it is there.
    if (distance >= 4)
      for (let at = this.at; at < end; at += 4) view.setInt32(at, view.getInt32(at - distance, true), true);
    else for (let at = this.at; at < end; at++) bytes[at] = bytes[at - distance];
    this.at = end;
  }

  whole(): Buffer {
    if (this.at < this.length) throw cutShort();
    return this.bytes.subarray(0, this.length);
  }
}
