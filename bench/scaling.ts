/** Whether ten times the payload costs ten times the time, in the shapes that would make it cost more. */

import { concat, delimited, nested, varint } from "../test/support/wire.js";
import { library, protoshift } from "./built.js";
import { caseOf, event, KINDS, many } from "./cases.js";
import { race, table, times } from "./measure.js";
import { SCHEMA_SHAPES } from "./shapes.js";

const SMALL_BYTES = 1_000_000;

const SHAPES: [name: string, type: string, payloadOf: (bytes: number) => Buffer][] = [
  [
    "records",
    "Events",
    (bytes) =>
      Buffer.concat(
        Array(bytes / 10_000).fill(caseOf("", "Events", { events: many(100, () => event()) }).payload),
      ),
  ],
  ["one string, 100 levels deep", "Deep", (bytes) => nested(3, 100, delimited(1, "x".repeat(bytes)))],
  [
    "one map",
    "Maps",
    (bytes) =>
      Buffer.concat(
        many(bytes / 20, (index) => delimited(1, delimited(1, `key-${index}`), delimited(2, "value"))),
      ),
  ],
  [
    "fields in reverse order",
    "Integers",
    (bytes) => Buffer.concat(many(bytes / 8, (index) => concat(varint(2, index), varint(1, index)))),
  ],
  [
    "a message in countless parts",
    "Deep",
    (bytes) => Buffer.concat(many(bytes / 8, (index) => delimited(3, delimited(3, varint(2, index))))),
  ],
];

export async function benchScaling(seconds: number): Promise<void> {
  const print = table("The time for 10 MB over the time for 1 MB.", ["shape", "decode", "encode"]);
  for (const [name, type, payloadOf] of SHAPES) {
    const { decode, encode } = await protoshift(KINDS, `kinds.${type}`);
    const payloads = [SMALL_BYTES, 10 * SMALL_BYTES].map(payloadOf);
    const jsons = payloads.map((payload) => Buffer.from(decode(payload)));
    const growth = (inputs: Buffer[], convert: (input: Buffer) => unknown): string => {
      const [small, large] = race(
        inputs.map((input) => () => convert(input)),
        seconds,
      );
      // The payloads are not exactly tenfold, and merged parts leave little JSON.
      return inputs[1].length < 5 * inputs[0].length
        ? ""
        : times((10 * (large / inputs[1].length)) / (small / inputs[0].length));
    };
    print(name, growth(payloads, decode), growth(jsons, encode));
  }

  const printSchema = table(
    "The time to load a schema and convert with it, over that for a tenth of it.",
    ["shape", " count", "   ms", "ratio"],
    44,
  );
  for (const [name, count, schemaOf] of SCHEMA_SHAPES) {
    const uploads = [count / 10, count].map(schemaOf);
    const best = [Infinity, Infinity];
    for (let round = 0; round < 6; round++) {
      gc?.();
      const start = performance.now();
      (await library.loadSchema(uploads[round % 2])).converter("M0").decode("");
      best[round % 2] = Math.min(best[round % 2], performance.now() - start);
    }
    printSchema(name, count, Math.round(best[1]), times(best[1] / best[0]));
  }
}
