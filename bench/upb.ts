import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { type FileRegistry, toBinary } from "@bufbuild/protobuf";
import { FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import { folderWith } from "../test/support/files.js";

export const hasUpb = spawnSync("ruby", ["-e", 'require "google/protobuf"']).status === 0;

/** The nanoseconds of a decode and of an encode, unless upb cannot convert the message. */
export function timeUpb(
  registry: FileRegistry,
  message: string,
  payload: Buffer,
  json: Buffer,
  seconds: number,
): number[] | undefined {
  const files = [...registry.files].map(
    ({ proto }, index) => [`${index}.binpb`, toBinary(FileDescriptorProtoSchema, proto)] as const,
  );
  const cwd = folderWith({ payload, json, ...Object.fromEntries(files) });
  const args = [
    join(import.meta.dirname, "upb.rb"),
    message,
    "payload",
    "json",
    String(seconds),
    ...files.map(([name]) => name),
  ];
  const { status, stdout } = spawnSync("ruby", args, { cwd, encoding: "utf8" });
  return status === 0 ? stdout.trim().split("\n").map(Number) : undefined;
}
