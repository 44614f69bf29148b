/** Whether ten times the payload costs ten times the time, in the shapes that would make it cost more. */
import { setTimeout as sleep } from "node:timers/promises";
import { concat, delimited, nested, varint } from "../test/support/wire.js";
import { protoshift } from "./built.js";
import { caseOf, event, KINDS, many } from "./cases.js";
import { race, table, times } from "./measure.js";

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

  const held = async (): Promise<number> => {
    for (let pass = 0; pass < 3; pass++) await sleep(50, gc?.());
    return process.memoryUsage().arrayBuffers / 1e6;
  };
  const { decode, encode } = protoshift(KINDS, "kinds.Integers");
  const convertHuge = (): void =>
    void encode(Buffer.from(decode(Buffer.alloc(30_000_000, concat(varint(2, 1), varint(1, 1))))));
  const before = await held();
  convertHuge();
  console.log(
    `\nBuffers still held after a 30 MB message, both ways: ${Math.max(0, (await held()) - before).toFixed(0)} MB`,
  );
}
