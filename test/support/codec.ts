/** The codec without HTTP, for tests that run it many thousands of times. */

import { readSettings } from "../../src/cli/settings.js";
import { collectOutput } from "../../src/codec/memory.js";
import { compilePlan } from "../../src/codec/plan/planner.js";
import { Decoder, Encoder } from "../../src/codec/records.js";
import { parseOptions } from "../../src/convert/options.js";
import { schemaOf as linked, readParts } from "../../src/schema/load/upload.js";
import { findMessage } from "../../src/schema/lookup.js";
import type { Schema } from "../../src/schema/schema.js";

export const LIMITS = readSettings({}).limits;

export async function schemaOf(source: string | Uint8Array) {
  return linked(await readParts([{ bytes: Buffer.from(source) }], LIMITS));
}

export function codecOf(
  schema: Schema,
  message: string,
  given: Record<string, unknown> = {},
  limits = LIMITS,
) {
  const options = parseOptions(Object.entries(given).map(([key, value]) => [key, String(value)]));
  const plan = compilePlan({ message: findMessage(schema, message), types: schema, options, limits });
  return {
    plan,
    options,
    decode: (bytes: Uint8Array) => collectOutput(() => new Decoder(plan, options).print(bytes)).toString(),
    encode: (json: string | Uint8Array) =>
      collectOutput(() => new Encoder(plan, options).write(Buffer.from(json))),
  };
}
