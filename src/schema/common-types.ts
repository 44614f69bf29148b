import { create, createFileRegistry, type FileRegistry, fromBinary } from "@bufbuild/protobuf";
import { type FileDescriptorProto, FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { readAsset } from "../common/assets.js";
import { WELL_KNOWN_FILES } from "./well-known.js";

const COMMON_FILE = /^(google\/(type|rpc|longrunning|api)|confluent\/type)\//;

let files: Map<string, FileDescriptorProto> | undefined;
let registry: FileRegistry | undefined;

function commonFiles(): Map<string, FileDescriptorProto> {
  files ??= new Map(
    fromBinary(FileDescriptorSetSchema, readAsset("commonTypes")).file.map((file) => [file.name, file]),
  );
  return files;
}

/** The file that a schema may import by this name without including it. */
export function builtInFile(name: string): FileDescriptorProto | undefined {
  return WELL_KNOWN_FILES.get(name)?.proto ?? (COMMON_FILE.test(name) ? commonFiles().get(name) : undefined);
}

/** All the common types, linked. */
export function commonTypes(): FileRegistry {
  if (registry) return registry;
  const ordered = new Set<FileDescriptorProto>();
  const add = (file: FileDescriptorProto): void => {
    if (ordered.has(file)) return;
    for (const name of file.dependency) add(builtInFile(name) as FileDescriptorProto);
    ordered.add(file);
  };
  for (const file of commonFiles().values()) add(file);
  registry = createFileRegistry(create(FileDescriptorSetSchema, { file: [...ordered] }));
  return registry;
}

export function isCommonTypeName(typeName: string): boolean {
  return /^(google\.(type|rpc|longrunning|api)|confluent\.type)\./.test(typeName);
}
