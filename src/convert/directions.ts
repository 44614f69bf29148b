/** Decoding, encoding and inspecting behind one interface, so that each front handles the three alike. */

import type { Allocator } from "../codec/index.js";
import type { ByteLimit } from "../common/limits.js";
import type { MaybePromise } from "../common/maybe-promise.js";
import type { Conversion, Converter } from "./conversion.js";
import { checkCanDecode, decode, decodeNull, decoding } from "./decode.js";
import { checkCanEncode, encode, encodeNull, encoding } from "./encode.js";
import { inspecting } from "./inspect.js";
import { type Pipeline, runWhole } from "./pipeline.js";

export interface Direction {
  name: "decode" | "encode" | "inspect";
  reads: "protobuf" | "json";
  /** Throws what any payload would cause, so that faults of the schema and the options come before those of the data. */
  check(converter: Converter): void;
  /** The most that a payload of one record may have. */
  singleLimit(converter: Converter): ByteLimit;
  /** Converts a payload that is all there. Undefined if it is one record, and that gives nothing. */
  whole(conversion: Conversion, payload: Buffer, allocator?: Allocator): MaybePromise<Buffer | undefined>;
  /** Converts a null record. */
  ofNull(conversion: Conversion): Buffer | undefined;
  /** For `runStream`. */
  pipeline(conversion: Conversion): Pipeline;
}

export const DECODE: Direction = {
  name: "decode",
  reads: "protobuf",
  check: checkCanDecode,
  singleLimit: ({ stack, limits }) => ({ bytes: stack.maxSingleBytes, name: "messageBytes", limits }),
  whole: decode,
  ofNull: decodeNull,
  pipeline: decoding,
};

export const ENCODE: Direction = {
  name: "encode",
  reads: "json",
  check: checkCanEncode,
  singleLimit: ({ limits }) => ({ bytes: limits.jsonBytes, name: "jsonBytes", limits }),
  whole: encode,
  ofNull: encodeNull,
  pipeline: encoding,
};

export const INSPECT: Direction = {
  ...DECODE,
  name: "inspect",
  check: () => undefined,
  whole: (conversion, payload) => runWhole(inspecting(conversion), payload),
  pipeline: inspecting,
};

export const DIRECTIONS = { decode: DECODE, encode: ENCODE, inspect: INSPECT };
