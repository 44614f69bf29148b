/** Schemas whose size can be chosen, in the shapes that could make loading take more than linear time. */
import { zipOf } from "../test/support/archives.js";
import { many } from "./cases.js";

const text = (...parts: (string | string[])[]): Buffer => Buffer.from(parts.flat().join("\n"));

export function chainOfImports(count: number): Buffer {
  const sourceOf = (index: number): string =>
    `${index > 0 ? `import public "f${index - 1}.proto";` : ""} message M${index} { optional M0 a = 1; }`;
  return Buffer.from(zipOf(Object.fromEntries(many(count, (index) => [`f${index}.proto`, sourceOf(index)]))));
}

export function enumDefaults(count: number): Buffer {
  return text(
    "enum E {",
    many(count, (index) => `V${index} = ${index};`),
    "}",
    many(count, (index) => `message M${index} { optional E e = 1 [default = V${count - 1}]; }`),
  );
}

function namesakes(count: number): Buffer {
  const files = many(count, (index) => [
    [`vendor${index}/a/common.proto`, "message C {}"],
    [`service${index}/m.proto`, `import "a/common.proto"; message M${index} { optional C c = 1; }`],
  ]);
  return Buffer.from(zipOf(Object.fromEntries(files.flat())));
}

function oneofs(count: number): Buffer {
  return text(
    "message M0 {",
    many(count, (index) => `oneof o${index} { int32 f${index} = ${20_000 + index}; }`),
    "}",
  );
}

/** Each has a message M0. */
export const SCHEMA_SHAPES: [name: string, count: number, schemaOf: (count: number) => Buffer][] = [
  ["files that each publicly import the last", 6000, chainOfImports],
  ["messages with a default from one enum", 30_000, enumDefaults],
  ["vendored copies of one file", 6000, namesakes],
  ["oneofs in one message", 30_000, oneofs],
];
