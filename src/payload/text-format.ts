/** Protobuf's text format (https://protobuf.dev/reference/protobuf/textformat-spec/), to and from binary. */

import { isUtf8 } from "node:buffer";
import { type DescMessage, fromBinary, type Registry, toBinary } from "@bufbuild/protobuf";
import { fromText, toText } from "@bufbuild/protobuf/txtpb";
import { asBuffer } from "../common/byte-buffer.js";
import { ProtoshiftError, reasonOf } from "../common/errors.js";
import { HeavyWork } from "../common/heavy-work.js";
import { type Limits, limitExceeded } from "../common/limits.js";
import { type BadRecord, malformed } from "../common/record-batch.js";
import { toUtf8 } from "../common/utf8.js";
import type { Format } from "./format.js";

export const TEXT_FORMAT: Format = {
  name: "Protobuf's text format",
  about:
    'Each message in the text format, as `protoc --decode` prints it: `name: "Ada" id: 7`. It lies inside the other layers, and is much slower than the rest',
};

/** The types that the text may name in brackets. */
export type TextTypes = Pick<Registry, "getMessage" | "getExtension" | "getExtensionFor">;

/** The library's messages quote the payload at any length. */
const MAX_REASON_LENGTH = 300;

export function parseTextFormat(
  record: Buffer,
  desc: DescMessage,
  types: TextTypes,
  limits: Limits,
): Buffer | BadRecord {
  try {
    const text = toUtf8(record, "MALFORMED_PROTOBUF");
    if (!isUtf8(text)) throw new Error("it is not UTF-8");
    const message = fromText(desc, text.toString(), {
      registry: types as Registry,
      recursionLimit: limits.depth,
    });
    return asBuffer(toBinary(desc, message));
  } catch (error) {
    if (error instanceof HeavyWork) throw error;
    const reason = reasonOf(error).slice(0, MAX_REASON_LENGTH).replace(/\.$/, "");
    return malformed(`The text is not a ${desc.typeName} in the text format: ${reason}.`);
  }
}

export function printTextFormat(
  message: Buffer,
  desc: DescMessage,
  types: TextTypes,
  limits: Limits,
  isOneLine: boolean,
): Buffer {
  let text: string;
  try {
    text = toText(desc, fromBinary(desc, message, { recursionLimit: 2 * limits.depth }), {
      registry: types as Registry,
    });
  } catch (error) {
    if (error instanceof HeavyWork) throw error;
    throw new ProtoshiftError(
      "INVALID_VALUE",
      `The message cannot be written as text: ${reasonOf(error).slice(0, MAX_REASON_LENGTH)}.`,
    );
  }
  // Strings have their line breaks escaped.
  const bytes = Buffer.from(isOneLine ? text.replace(/\n */g, " ").trimEnd() : text);
  if (bytes.length > limits.messageBytes) throw limitExceeded("messageBytes", limits);
  return bytes;
}
