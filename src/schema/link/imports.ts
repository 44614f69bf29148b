import type { FileDescriptorProto } from "@bufbuild/protobuf/wkt";
import { ProtoshiftError } from "../../common/errors.js";
import { cycleIn, findCycle } from "../../common/graph.js";
import { BUILT_IN_FILES } from "../built-in.js";
import { invalidSchema } from "../invalid.js";

/** The files and the built-in ones that they import, each after its imports. */
export function inImportOrder(files: FileDescriptorProto[]): FileDescriptorProto[] {
  const byName = new Map(files.map((file) => [file.name, file]));
  const importerOfMissing = new Map<string, string>();
  const importsOf = (file: FileDescriptorProto): FileDescriptorProto[] =>
    file.dependency.flatMap((name) => {
      const imported = byName.get(name) ?? BUILT_IN_FILES.get(name)?.proto;
      if (imported === undefined && !importerOfMissing.has(name)) importerOfMissing.set(name, file.name);
      return imported ?? [];
    });

  const ordered = new Set<FileDescriptorProto>();
  for (const file of files) {
    const trail = findCycle(file, importsOf, ordered)?.map(({ name }) => name);
    if (trail === undefined) continue;
    const cycle = cycleIn(trail);
    throw invalidSchema(cycle[0], `The imports form a cycle: ${cycle.join(" > ")}.`);
  }
  if (importerOfMissing.size > 0) throw missingImports(importerOfMissing);
  return [...ordered];
}

function missingImports(importerOfMissing: Map<string, string>): ProtoshiftError {
  const missing = [...importerOfMissing.keys()].sort();
  const list = missing.map((name) => `${name} (imported by ${importerOfMissing.get(name)})`).join(", ");
  const remedy =
    "Build the descriptor set with protoc --include_imports or buf build, or upload these files too.";
  return new ProtoshiftError("MISSING_IMPORT", `The schema lacks ${list}. ${remedy}`, {
    missing,
    hint: remedy,
  });
}
