import { ProtoshiftError } from "../common/errors.js";

/** The error for a fault in one file of a schema. */
export function invalidSchema(file: string, detail: string, line?: number, hint?: string): ProtoshiftError {
  const place = line === undefined ? file : `${file}:${line}`;
  return new ProtoshiftError("INVALID_SCHEMA", `${place}: ${detail}`, { file, line, hint });
}

/** The line that each part of a descriptor was declared on, if it came from `.proto` text. */
export const declaredLines = new WeakMap<object, number>();

/** The path that each file was sent under, where its name in the schema is another. */
export const sentPaths = new WeakMap<object, string>();

/** What errors call a file. */
export function pathOf(file: { name: string }): string {
  return sentPaths.get(file) ?? file.name;
}

/** The error for a fault in a part of a descriptor. */
export function invalidPart(
  file: { name: string },
  part: object,
  detail: string,
  hint?: string,
): ProtoshiftError {
  return invalidSchema(pathOf(file), detail, declaredLines.get(part), hint);
}
