import { readSettings } from "../src/cli/settings.js";
import { tuneV8 } from "../src/cli/tune-v8.js";
import { collectOutput } from "../src/codec/memory.js";
import { compilePlan } from "../src/codec/plan/planner.js";
import { Decoder, Encoder } from "../src/codec/records.js";
import { parseOptions } from "../src/convert/options.js";
import { findMessage } from "../src/schema/lookup.js";
import { Schema } from "../src/schema/schema.js";

/** Bytes in, bytes out, in both directions. */
export interface Converter {
  decode(message: Buffer): Uint8Array;
  encode(json: Buffer): Uint8Array;
}

// The peers run in this process, and so get the same.
tuneV8();

const { limits } = readSettings({});

export function protoshift(set: Buffer, message: string, dialect = "protojson"): Converter {
  const schema = Schema.fromStored(set);
  const options = parseOptions([["dialect", dialect]]);
  const plan = compilePlan({ message: findMessage(schema, message), types: schema, options, limits });
  return {
    decode: (bytes) => collectOutput(() => new Decoder(plan, options).print(bytes)),
    encode: (json) => collectOutput(() => new Encoder(plan, options).write(json)),
  };
}
