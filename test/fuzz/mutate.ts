import type { Random } from "../support/random.js";

const ODD_BYTES = [
  0, 1, 2, 0x0a, 0x0b, 0x0c, 0x20, 0x22, 0x2c, 0x2d, 0x2e, 0x30, 0x39, 0x3d, 0x5c, 0x65, 0x7b, 0x7d, 0x7f,
  0x80, 0xc2, 0xed, 0xff,
];
const ODD_TEXTS = [
  ...[
    "null",
    "true",
    "1e999",
    "-0",
    "0.5",
    "99999999999999999999",
    "4294967296",
    '""',
    "{}",
    "[]",
    "[null]",
    "\\u0000",
    "\\ud800",
    '"@type"',
    '"__proto__"',
  ],
  ...[
    "ROW<",
    "ARRAY<",
    ">",
    "`",
    "repeated ",
    "optional ",
    "group ",
    "map<",
    "[default=",
    "extend ",
    "oneof ",
    "/*",
    "option ",
    " to max",
  ],
].map((text) => Buffer.from(text));
ODD_TEXTS.push(
  Buffer.from("ffffffff0f", "hex"),
  Buffer.from("ffffffffffffffffff01", "hex"),
  Buffer.from("8080808080", "hex"),
);

/** One of the seeds with a few bytes changed, cut, repeated, or taken from another. */
export function mutate(seeds: Buffer[], random: Random) {
  let bytes = Buffer.from(random.pick(seeds));
  for (let edits = random.pick([1, 1, 1, 2, 2, 3, 8]); edits > 0; edits--) {
    const at = random.below(bytes.length + 1);
    const span = random.pick([0, 1, 1, 2, 4, 16, 60]);
    const replace = (inserted: Uint8Array, removed: number) =>
      Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + removed)]);
    const donor = random.pick(seeds);
    const from = random.below(donor.length);
    bytes = random.pick([
      () => replace(Buffer.of(bytes[at] ^ (1 << random.below(8))), 1),
      () => replace(Buffer.of(bytes[at] + random.pick([-1, 1])), 1),
      () => replace(Buffer.of(random.pick(ODD_BYTES)), 1),
      () => replace(Buffer.of(random.bits()), 1),
      () => replace(random.pick(ODD_TEXTS), span),
      () => replace(Buffer.alloc(0), span),
      () => replace(bytes.subarray(at, at + span), 0),
      () => replace(donor.subarray(from, from + span), random.pick([0, span])),
      () => bytes.subarray(0, at),
    ])();
  }
  return bytes;
}
