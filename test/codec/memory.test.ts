import { expect, test } from "vitest";
import { Counts, decodeMessage } from "../../src/codec/index.js";
import { output } from "../../src/codec/memory.js";
import { DEFAULT_LIMITS } from "../../src/common/limits.js";
import { parseParameters } from "../../src/options/parameters.js";
import { LinkedSchema } from "../../src/schema/schema.js";
import { LoadedSchema } from "../../src/target/loaded-schema.js";
import { varint } from "../support/wire.js";

const { plan } = LoadedSchema.of(LinkedSchema.fromFiles([]), DEFAULT_LIMITS).converterFor(
  parseParameters([["message", "Int32Value"]]),
);
const decode = (allocator?: { allocate(length: number): Buffer }) =>
  `${decodeMessage({ plan, message: varint(1, 7) }, new Counts(), allocator)}`;

test("the codec refuses to be entered twice, and works afterwards", () => {
  expect(() => decode({ allocate: () => Buffer.from(decode()) })).toThrow("entered while it was converting");
  expect(decode()).toBe("7");
});

test("what is written between two conversions is in neither", () => {
  decode();
  output.writeText("stray");
  expect(decode()).toBe("7");
});
