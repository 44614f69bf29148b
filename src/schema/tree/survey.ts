/** For looking through a tree whose files do not compile together, as in most repositories: it is compiled in parts. */

import { lowestBy } from "../../common/collections.js";
import { ProtoshiftError } from "../../common/errors.js";
import { type Limits, limitExceeded } from "../../common/limits.js";
import { LinkedSchema, MAX_WARNINGS } from "../schema.js";
import { isNamedAsSchema } from "./paths.js";
import { rankOf, type SourceFile } from "./source-file.js";
import type { SourceTree } from "./tree.js";

/** Some files that compile together, and their schema. That also has what they import. */
export interface TreePart {
  roots: SourceFile[];
  schema: LinkedSchema;
}

/**
 * A schema with no files of its own, whose `parts` hold each file that compiles, of the `roots` or else of all the tree.
 * Its warnings say why the others do not, after the `failures` of files that could not even be read. If none compiles,
 * the first error is thrown.
 */
export function surveyTree(
  tree: SourceTree,
  roots: readonly string[],
  limits: Limits,
  failures: readonly string[] = [],
): LinkedSchema {
  const survey = LinkedSchema.fromFiles([]);
  const errors: ProtoshiftError[] = [];

  function leaveOut({ container }: SourceFile, error: unknown): undefined {
    if (!(error instanceof ProtoshiftError)) throw error;
    // A folder may hold payloads too, and some of those pass for a descriptor set at first.
    if (container === undefined || isNamedAsSchema(container)) errors.push(error);
  }

  // Only what fails is halved, so a few clashes among thousands of files cost few tries.
  function add(files: SourceFile[]): void {
    try {
      const schema = tree.compile(files, true);
      survey.parts.push({ roots: files, schema });
      survey.weight += schema.weight;
    } catch (error) {
      if (files.length > 1 && error instanceof ProtoshiftError) {
        add(files.slice(0, files.length >> 1));
        add(files.slice(files.length >> 1));
      } else {
        leaveOut(files[0], error);
      }
    }
    if (survey.weight > limits.jobHeapBytes) throw limitExceeded("jobHeapBytes", limits);
  }

  const all =
    roots.length > 0 ? roots.flatMap((root) => tree.findRoot(root)) : lowestBy([...tree.files], rankOf);
  const readable = all.filter((file) => {
    try {
      return file.outline;
    } catch (error) {
      return leaveOut(file, error);
    }
  });
  // Files of one folder usually compile together, so they are kept side by side.
  readable.sort((one, other) => Number(one.label > other.label) - Number(one.label < other.label));
  if (readable.length > 0) add(readable);
  if (survey.parts.length === 0 && errors.length > 0) throw errors[0];
  const reasons = [...failures, ...errors.map(({ message }) => message)];
  if (reasons.length > 0)
    survey.warnings = [
      `Files that do not compile are left out: ${reasons.length}.`,
      ...[...new Set(reasons)].slice(0, MAX_WARNINGS),
    ];
  return survey;
}
