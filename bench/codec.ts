/** The codec beside its peers, without HTTP. */
import assert from "node:assert";
import {
  type DescMessage,
  type FileRegistry,
  fromBinary,
  fromJsonString,
  toBinary,
  toJson,
} from "@bufbuild/protobuf";
import { registryOf } from "../test/support/buf.js";
import { type Converter, protoshift } from "./built.js";
import type { Case } from "./cases.js";
import { geometricMean, race, table, times } from "./measure.js";
import { bufbuild, protobufjs } from "./peers.js";
import { hasUpb, timeUpb } from "./upb.js";

/** Throws unless @bufbuild/protobuf reads our output, in both directions, as the payload's message. */
function check({ name, message, payload }: Case, ours: Converter, registry: FileRegistry): void {
  const desc = registry.getMessage(message) as DescMessage;
  const valueIn = (bytes: Uint8Array): unknown => toJson(desc, fromBinary(desc, bytes), { registry });
  const json = Buffer.from(ours.decode(payload));
  assert.deepStrictEqual(valueIn(ours.encode(json)), valueIn(payload), `${name}: encode is wrong`);
  // A row of this benchmark is ProtoJSON too, with nulls and bare numbers.
  const read = toBinary(desc, fromJsonString(desc, json.toString(), { registry }));
  assert.deepStrictEqual(valueIn(read), valueIn(payload), `${name}: decode is wrong`);
}

export async function benchCodec(cases: Case[], seconds: number): Promise<void> {
  const headings = [
    "decode MB/s",
    "bufbuild",
    "protobufjs",
    "    upb",
    "encode MB/s",
    "bufbuild",
    "protobufjs",
    "    upb",
  ];
  const print = table("Our speed in Protobuf bytes, and how many times faster that is than each peer.", [
    "payload",
    "  bytes",
    ...headings,
  ]);
  const ratios = ["decode", "encode"].map((direction) => ({
    direction,
    javascript: [] as number[],
    upb: [] as number[],
  }));

  for (const benchCase of cases) {
    const { name, set, message, payload, dialect, isPretty } = benchCase;
    const registry = registryOf(set);
    const asRows = dialect !== undefined;
    const converters = [
      await protoshift(set, message, dialect),
      bufbuild(registry, message, asRows),
      protobufjs(registry, message, asRows),
    ];
    check(benchCase, converters[0], registry);
    for (const { decode, encode } of converters) {
      // A peer that was set up wrongly would skip fields, and seem fast.
      assert(
        encode(Buffer.from(decode(payload))).length > 0.9 * payload.length,
        `${name}: a peer loses data`,
      );
    }

    const jsons = converters
      .map(({ decode }) => Buffer.from(decode(payload)))
      .map((json) => (isPretty ? Buffer.from(JSON.stringify(JSON.parse(`${json}`), undefined, 2)) : json));
    const decodes = isPretty
      ? undefined
      : race(
          converters.map(
            ({ decode }) =>
              () =>
                decode(payload),
          ),
          seconds,
        );
    const encodes = race(
      converters.map(
        ({ encode }, index) =>
          () =>
            encode(jsons[index]),
      ),
      seconds,
    );
    const upb = hasUpb ? timeUpb(registry, message, payload, jsons[0], seconds) : undefined;

    const cells = [decodes, encodes].flatMap((nanoseconds, side) => {
      if (nanoseconds === undefined) return ["", "", "", ""];
      const [ours, ...peers] = nanoseconds;
      ratios[side].javascript.push(Math.min(...peers) / ours);
      if (upb) ratios[side].upb.push(upb[side] / ours);
      return [
        Math.round((1000 * payload.length) / ours),
        ...peers.map((peer) => times(peer / ours)),
        upb ? times(upb[side] / ours) : "",
      ];
    });
    print(name.slice(0, 40), payload.length, ...cells);
  }

  const summary = (values: number[]): string =>
    `${times(geometricMean(values))} (lowest ${times(Math.min(...values))})`;
  console.log("\nGeometric means:");
  for (const { direction, javascript, upb } of ratios) {
    console.log(
      `${direction}: ${summary(javascript)} the faster JavaScript peer${upb.length > 0 ? `, ${summary(upb)} upb` : ""}`,
    );
  }
  if (!hasUpb) console.log("For upb, install Debian's ruby-google-protobuf.");
}
