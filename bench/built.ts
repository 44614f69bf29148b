/** The service's modules as they ship. Run from source, the constants in the hot loops would not be inlined. */
import type { Schema as LoadedSchema } from "../src/schema/schema.js";

const load = (path: string): Promise<unknown> => import(`../dist/${path}.js`);

const { collectOutput } = (await load("codec/buffers")) as typeof import("../src/codec/buffers.js");
const { parseOptions } = (await load(
  "codec/parse-options",
)) as typeof import("../src/codec/parse-options.js");
const { compilePlan } = (await load("codec/plan/planner")) as typeof import("../src/codec/plan/planner.js");
const { Decoder, Encoder } = (await load("codec/records")) as typeof import("../src/codec/records.js");
const { findMessage } = (await load("schema/lookup")) as typeof import("../src/schema/lookup.js");
const { Schema } = (await load("schema/schema")) as typeof import("../src/schema/schema.js");
const { readSettings } = (await load("settings")) as typeof import("../src/settings.js");

/** Bytes in, bytes out, in both directions. */
export interface Converter {
  decode(message: Buffer): Uint8Array;
  encode(json: Buffer): Uint8Array;
}

const { limits } = readSettings({});
const schemas = new Map<Buffer, LoadedSchema>();

export function protoshift(set: Buffer, message: string, dialect = "protojson"): Converter {
  const schema = schemas.get(set) ?? Schema.fromStored(set);
  schemas.set(set, schema);
  const options = parseOptions([["dialect", dialect]]);
  const plan = compilePlan({ message: findMessage(schema, message), types: schema, options, limits });
  return {
    decode: (bytes) => collectOutput(() => new Decoder(plan, options).print(bytes)),
    encode: (json) => collectOutput(() => new Encoder(plan, options).write(json)),
  };
}
