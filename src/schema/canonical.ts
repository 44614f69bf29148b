/** The canonical form of a set of files, whose hash is its id. Stored ids depend on every byte of it. */
import { createHash } from "node:crypto";
import { create, toBinary } from "@bufbuild/protobuf";
import {
  type FileDescriptorProto,
  FileDescriptorProtoSchema,
  FileDescriptorSetSchema,
} from "@bufbuild/protobuf/wkt";
import { invalidSchema, pathOf } from "./invalid.js";

/** The field that a buf image adds to each file. */
const BUF_EXTENSION = 8042;

/** Sorted by name, without duplicates, source info or what buf adds. */
export function canonicalFiles(files: FileDescriptorProto[]): FileDescriptorProto[] {
  const byName = new Map<string, FileDescriptorProto>();
  for (const file of files) {
    file.sourceCodeInfo = undefined;
    file.$unknown = file.$unknown?.filter(({ no }) => no !== BUF_EXTENSION);
    const twin = byName.get(file.name);
    if (twin === undefined) {
      byName.set(file.name, file);
    } else if (!isSameFile(twin, file)) {
      throw invalidSchema(pathOf(file), "The upload has two different files of this name.");
    }
  }
  return [...byName.values()].sort((a, b) => Buffer.compare(Buffer.from(a.name), Buffer.from(b.name)));
}

function isSameFile(one: FileDescriptorProto, other: FileDescriptorProto): boolean {
  return (
    Buffer.compare(toBinary(FileDescriptorProtoSchema, one), toBinary(FileDescriptorProtoSchema, other)) === 0
  );
}

export function serializeSet(files: FileDescriptorProto[]): Buffer {
  return Buffer.from(toBinary(FileDescriptorSetSchema, create(FileDescriptorSetSchema, { file: files })));
}

export function idOf(descriptorSet: Uint8Array): string {
  return createHash("sha256").update(descriptorSet).digest("hex");
}

export function isSchemaId(text: string): boolean {
  return /^[0-9a-f]{64}$/.test(text);
}
