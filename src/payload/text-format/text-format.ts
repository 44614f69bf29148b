/** Protobuf's text format (https://protobuf.dev/reference/protobuf/textformat-spec/), to and from binary. */

import { isUtf8 } from "node:buffer";
import {
  type DescExtension,
  type DescMessage,
  fromBinary,
  type Registry,
  toBinary,
} from "@bufbuild/protobuf";
import { fromText, toText } from "@bufbuild/protobuf/txtpb";
import { asBuffer } from "../../common/byte-buffer.js";
import { Char } from "../../common/chars.js";
import { ProtoshiftError, reasonOf, unlessRefused } from "../../common/errors.js";
import { countGrowth } from "../../common/growth-guard.js";
import { type Limits, limitExceeded, MiB } from "../../common/limits.js";
import { type BadRecord, malformed } from "../../common/records.js";
import { toUtf8 } from "../../common/utf8.js";
import type { LayerFormat } from "../stage.js";
import { type BracketResolver, withoutUnknownFields } from "./unknown-fields.js";

export const TEXT_FORMAT: LayerFormat = {
  name: "Protobuf's text format",
  about:
    'Each message in the text format, as `protoc --decode` prints it: `name: "Ada" id: 7`. It lies inside the other layers, and is much slower than the rest',
};

/** A message's type, with what else the text may name in brackets. A codec's plan is one. */
export interface TextType {
  desc: DescMessage;
  rules: {
    limits: Limits;
    ignoresUnknown: boolean;
    rejectsUnknown: boolean;
    types: {
      messageNamed(typeName: string): DescMessage | undefined;
      extensionNamed(typeName: string): DescExtension | undefined;
      extensionsOf(message: DescMessage): readonly DescExtension[];
    };
  };
}

/** The library makes objects of about this many times the size of the text. */
const GROWTH = 128;

/** The library's messages quote the payload at any length. */
const MAX_REASON_LENGTH = 300;

/** Finding the line of a fault takes a dozen parses. */
const MAX_SEARCHED_LENGTH = 2 * MiB;

function registryOf({ types }: TextType["rules"]): Registry {
  const registry: Pick<Registry, "getMessage" | "getExtension" | "getExtensionFor"> = {
    getMessage: (typeName) => types.messageNamed(typeName),
    getExtension: (typeName) => types.extensionNamed(typeName),
    getExtensionFor: (message, number) =>
      types.extensionsOf(message).find((known) => known.number === number),
  };
  return registry as Registry;
}

/** Under `ignore.unknown.fields`, the fields that the type lacks are skipped and added to the count. */
export function parseTextFormat(
  record: Buffer,
  type: TextType,
  counts?: { unknownFields: number },
): Buffer | BadRecord {
  const { desc, rules } = type;
  countGrowth(GROWTH * record.length);
  const refused = (reason: string): BadRecord =>
    malformed(
      `The text is not a ${desc.typeName} in the text format: ${reason.slice(0, MAX_REASON_LENGTH).replace(/\.$/, "")}.`,
    );
  const bytes = unlessRefused(() => toUtf8(record, "MALFORMED_PROTOBUF"));
  if (bytes === undefined || !isUtf8(bytes)) return refused("it is not UTF-8");
  const skips = counts && rules.ignoresUnknown && !rules.rejectsUnknown;
  const { text, count } = (skips && knownFieldsIn(bytes.toString(), type)) || {
    text: bytes.toString(),
    count: 0,
  };
  const outcome = parse(text, type);
  if (typeof outcome !== "string") {
    if (counts) counts.unknownFields += count;
    return outcome;
  }
  const line = counts && lineOf(outcome, text, type);
  if (line === undefined) return refused(outcome);
  let offset = 0;
  for (let passed = 1; passed < line; passed++) offset = bytes.indexOf(Char.LineFeed, offset) + 1;
  const isUnknown = !skips && /^(unknown (field|extension)|cannot specify field by number)/.test(outcome);
  const hint = isUnknown ? "To skip unknown fields, set ignore.unknown.fields=true." : undefined;
  return { ...refused(`on line ${line}, ${outcome}`), offset, line, hint };
}

/** The message, or why the text is none. */
function parse(text: string, { desc, rules }: TextType): Buffer | string {
  try {
    return asBuffer(
      toBinary(
        desc,
        fromText(desc, text, { registry: registryOf(rules), recursionLimit: rules.limits.depth }),
      ),
    );
  } catch (error) {
    return reasonOf(error);
  }
}

/** Undefined for broken syntax, of which the parser says more. */
function knownFieldsIn(
  text: string,
  { desc, rules: { types, limits } }: TextType,
): { text: string; count: number } | undefined {
  const resolve: BracketResolver = (name) =>
    name.includes("/")
      ? { message: types.messageNamed(name.slice(name.lastIndexOf("/") + 1)) }
      : types.extensionNamed(name);
  try {
    return withoutUnknownFields(text, desc, resolve, 2 * limits.depth);
  } catch {
    return undefined;
  }
}

/** The library does not say where it stopped. That is the first line with which the text's start fails in the same way. */
function lineOf(reason: string, text: string, type: TextType): number | undefined {
  if (text.length > MAX_SEARCHED_LENGTH) return undefined;
  const lines = text.trimEnd().split("\n");
  // Any start of the text may end too early, or lack a required field.
  let [first, last] = [/end of input|required field/.test(reason) ? lines.length : 1, lines.length];
  while (first < last) {
    const middle = (first + last) >> 1;
    if (parse(`${lines.slice(0, middle).join("\n")}\n`, type) === reason) last = middle;
    else first = middle + 1;
  }
  return first;
}

export function printTextFormat(message: Buffer, { desc, rules }: TextType, isOneLine: boolean): Buffer {
  const { limits } = rules;
  countGrowth(GROWTH * message.length);
  let text: string;
  try {
    text = toText(desc, fromBinary(desc, message, { recursionLimit: 2 * limits.depth }), {
      registry: registryOf(rules),
      // They can only have come from the member that keeps them.
      printUnknownFields: true,
    });
  } catch (error) {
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
