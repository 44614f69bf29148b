/** Puts converted records together in the codec's output. */

import { Encoded } from "../../codec/encode/record.js";
import { output, reserve } from "../../codec/memory.js";
import type { Encoder, Frame, JsonPrinter } from "../../codec/records.js";
import { putVarint32, varintSize } from "../../codec/wire.js";
import { Char } from "../../common/chars.js";
import type { TextEncoding } from "../encodings/text-encoding.js";
import { Grpc } from "./length-prefixed.js";

export interface Joiner<Item> {
  add(record: Item): void;
  finish(): void;
}

export function joinAsArray(printer: JsonPrinter): Joiner<Frame> {
  let separator = Char.OpenBracket;
  return {
    add(frame) {
      output.writeByte(separator);
      if (printer.print(frame)) separator = Char.Comma;
      else output.length--;
    },
    finish: () => output.writeText(separator === Char.Comma ? "]" : "[]"),
  };
}

export function joinAsNdjson(printer: JsonPrinter): Joiner<Frame> {
  return withoutEnding((frame) => {
    if (printer.print(frame)) output.writeByte(Char.LineFeed);
  });
}

export function joinDelimited(encoder: Encoder): Joiner<Uint8Array> {
  return withoutEnding((json) => {
    const place = output.length;
    const length = encodeAfter(1, encoder, json);
    if (length < 0) return;
    const extra = varintSize(length) - 1;
    if (extra > 0) {
      reserve(output.length, extra);
      output.bytes.copyWithin(place + 1 + extra, place + 1, output.length);
      output.length += extra;
    }
    putVarint32(output.bytes, place, length);
  });
}

export function joinAsGrpc(encoder: Encoder): Joiner<Uint8Array> {
  return withoutEnding((json) => {
    const place = output.length;
    const length = encodeAfter(Grpc.HeaderBytes, encoder, json);
    if (length < 0) return;
    output.view.setUint8(place, 0);
    output.view.setUint32(place + 1, length);
  });
}

export function joinAsLines(encoder: Encoder, spelling: TextEncoding): Joiner<Uint8Array> {
  return withoutEnding((json) => {
    const start = output.length;
    const result = encoder.write(json);
    if (result === Encoded.Malformed) return;
    const line = result === Encoded.Null ? "null" : output.bytes.toString(spelling, start, output.length);
    output.length = start;
    output.writeText(line);
    output.writeByte(Char.LineFeed);
  });
}

/** Leaves room for a header and encodes. Returns the message's length, or -1, with nothing left, if there is none. */
function encodeAfter(headerBytes: number, encoder: Encoder, json: Uint8Array): number {
  const place = output.length;
  reserve(place, headerBytes);
  output.length += headerBytes;
  if (encoder.write(json) === Encoded.Message) return output.length - place - headerBytes;
  output.length = place;
  return -1;
}

function withoutEnding<Item>(add: (record: Item) => void): Joiner<Item> {
  return { add, finish: () => undefined };
}
