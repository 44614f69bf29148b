/** Reads a FileDescriptorSet, or a buf image, which is one with a few more fields. */
import { isUtf8 } from "node:buffer";
import { fromBinary, fromJson, type JsonValue, type Registry } from "@bufbuild/protobuf";
import {
  type FileDescriptorProto,
  FileDescriptorProtoSchema,
  FileDescriptorSetSchema,
} from "@bufbuild/protobuf/wkt";
import { ProtoshiftError, reasonOf } from "../errors.js";
import { canonicalFiles } from "./canonical.js";
import { link } from "./link.js";

export const UPLOAD_FORMS =
  "Upload a FileDescriptorSet, a buf image, .proto text, a zip of .proto files or a jar.";

function unreadable(detail: string): ProtoshiftError {
  return new ProtoshiftError("INVALID_SCHEMA", detail, { hint: UPLOAD_FORMS });
}

export function readBinarySet(bytes: Uint8Array): FileDescriptorProto[] {
  try {
    return fromBinary(FileDescriptorSetSchema, bytes).file;
  } catch (error) {
    throw unreadable(`The upload is not a whole FileDescriptorSet: ${reasonOf(error)}.`);
  }
}

export function readBinaryFile(bytes: Uint8Array, origin: string): FileDescriptorProto {
  try {
    return fromBinary(FileDescriptorProtoSchema, bytes);
  } catch (error) {
    throw unreadable(`The descriptor in ${origin} cannot be read: ${reasonOf(error)}.`);
  }
}

/** Whether the bytes start as one FileDescriptorProto does: with a file's name, where a set has a whole file. */
export function startsWithFileName(bytes: Buffer): boolean {
  const nameStart = bytes[1] < 0x80 ? 2 : 3;
  const length = nameStart === 2 ? bytes[1] : bytes[1] + (bytes[2] << 7) - 0x80;
  return bytes[0] === 0x0a && /^[^\n]+\.proto$/.test(bytes.toString("latin1", nameStart, nameStart + length));
}

export function readJsonSet(text: Buffer): FileDescriptorProto[] {
  const read = (json: JsonValue, registry?: Registry): FileDescriptorProto[] =>
    fromJson(FileDescriptorSetSchema, json, { ignoreUnknownFields: true, registry }).file;
  let json: JsonValue;
  let files: FileDescriptorProto[];
  try {
    if (!isUtf8(text)) throw new Error("it is not valid UTF-8");
    json = JSON.parse(text.toString(), refuseUnknownLabel);
    files = read(json);
  } catch (error) {
    throw unreadable(`The upload is not a FileDescriptorSet in JSON: ${reasonOf(error)}.`);
  }
  if (!text.includes('"[')) return files;
  // Custom options are extensions, which only the set itself can tell how to read.
  try {
    return read(json, link(canonicalFiles(read(json))));
  } catch {
    // They change no conversion, and any fault of the set is found again when it is linked.
    return files;
  }
}

/** Ignoring unknown fields, as an image needs, would also let a mistyped label pass for LABEL_OPTIONAL. */
function refuseUnknownLabel(key: string, value: unknown): unknown {
  const isLabel =
    key === "label" && typeof value === "string" && /^(LABEL_|repeated$|required$)/i.test(value);
  if (isLabel && !/^LABEL_(OPTIONAL|REQUIRED|REPEATED)$/.test(value))
    throw new Error(`${value} is not a label`);
  return value;
}
