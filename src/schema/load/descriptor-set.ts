/** Reads a FileDescriptorSet, or a buf image, which is one with a few more fields. */
import { isUtf8 } from "node:buffer";
import { type DescMessage, fromBinary, fromJson, type JsonObject, type Registry } from "@bufbuild/protobuf";
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import {
  type FileDescriptorProto,
  FileDescriptorProtoSchema,
  FileDescriptorSetSchema,
} from "@bufbuild/protobuf/wkt";
import { Char } from "../../common/chars.js";
import { ProtoshiftError, reasonOf } from "../../common/errors.js";
import { canonicalFiles } from "../canonical.js";
import { link } from "../link/link.js";
import type { PartCounter } from "./part-counter.js";

export const SCHEMA_FORMATS =
  "Send a FileDescriptorSet, a buf image, .proto text, an archive of .proto files or a jar.";

const SOURCE_INFO = FileDescriptorProtoSchema.field.sourceCodeInfo.number;
const FILE = FileDescriptorSetSchema.field.file.number;

/** The recursion limit of Protobuf's binary parsers. */
const MAX_DEPTH = 100;

/** A set, or one FileDescriptorProto, which schema registries hand out with the name "default" or none. */
export function readBinary(bytes: Buffer, counter: PartCounter): FileDescriptorProto[] {
  if (startsWithFileName(bytes)) return [readBinaryFile(bytes, "the upload", counter)];
  const asOneFile = (): FileDescriptorProto[] | undefined => {
    try {
      const file = parseFile(bytes, counter);
      file.name ||= "default";
      return file.messageType.length + file.enumType.length > 0 && !/\p{Cc}/u.test(file.name)
        ? [file]
        : undefined;
    } catch (error) {
      if (error instanceof ProtoshiftError) throw error;
      return undefined;
    }
  };
  const startsAsSet =
    bytes[0] === 0x0a && bytes[bytes.findIndex((byte, index) => index > 0 && byte < 0x80) + 1] === 0x0a;
  return (startsAsSet ? undefined : asOneFile()) ?? readBinarySet(bytes, counter);
}

function readBinarySet(bytes: Uint8Array, counter: PartCounter): FileDescriptorProto[] {
  return explained("The upload is not a whole FileDescriptorSet", () => {
    const files: FileDescriptorProto[] = [];
    for (const reader = new BinaryReader(bytes); reader.pos < reader.len; ) {
      const [number, wireType] = reader.tag();
      if (number !== FILE) reader.skip(wireType, number);
      else if (wireType === WireType.LengthDelimited) files.push(parseFile(reader.bytes(), counter));
      else throw new Error(`a file has the wire type ${wireType}`);
    }
    return files;
  });
}

export function readBinaryFile(bytes: Uint8Array, origin: string, counter: PartCounter): FileDescriptorProto {
  return explained(`The descriptor in ${origin} cannot be read`, () => parseFile(bytes, counter));
}

function explained<Result>(what: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (error instanceof ProtoshiftError) throw error;
    throw new ProtoshiftError("INVALID_SCHEMA", `${what}: ${reasonOf(error)}.`, { hint: SCHEMA_FORMATS });
  }
}

/** Source info, which can be most of a file and is of no use here, is never parsed. */
function parseFile(bytes: Uint8Array, counter: PartCounter): FileDescriptorProto {
  const kept: Uint8Array[] = [];
  let keptFrom = 0;
  for (const reader = new BinaryReader(bytes); reader.pos < reader.len; ) {
    const start = reader.pos;
    const [number, wireType] = reader.tag();
    reader.skip(wireType, number);
    if (number !== SOURCE_INFO) continue;
    counter.add(1);
    kept.push(bytes.subarray(keptFrom, start));
    keptFrom = reader.pos;
  }
  const trimmed = kept.length === 0 ? bytes : Buffer.concat([...kept, bytes.subarray(keptFrom)]);
  countParts(FileDescriptorProtoSchema, new BinaryReader(trimmed), trimmed.length, counter, 1);
  return fromBinary(FileDescriptorProtoSchema, trimmed);
}

/** Each message, element of a list and unknown field becomes an object. */
function countParts(
  desc: DescMessage,
  reader: BinaryReader,
  end: number,
  counter: PartCounter,
  depth: number,
): void {
  if (depth > MAX_DEPTH) throw new Error("its messages are nested too deeply");
  counter.add(1);
  while (reader.pos < end) {
    const [number, wireType] = reader.tag();
    const field = desc.fields.find((known) => known.number === number);
    if (field?.message === undefined) {
      reader.skip(wireType, number);
      if (field === undefined || field.fieldKind === "list") counter.add(1);
    } else if (wireType === WireType.LengthDelimited) {
      const length = reader.uint32();
      countParts(field.message, reader, reader.pos + length, counter, depth + 1);
    } else {
      throw new Error(`${field.name} has the wire type ${wireType}`);
    }
  }
  if (reader.pos > end) throw new Error("a field runs past the end of its message");
}

/** Whether the bytes start as one FileDescriptorProto does: with a file's name, where a set has a whole file. */
export function startsWithFileName(bytes: Buffer): boolean {
  const nameStart = bytes[1] < 0x80 ? 2 : 3;
  const length = nameStart === 2 ? bytes[1] : bytes[1] + (bytes[2] << 7) - 0x80;
  return bytes[0] === 0x0a && /^[^\n]+\.proto$/.test(bytes.toString("latin1", nameStart, nameStart + length));
}

/** Any of the JSON formats. */
export function parseJson(text: Buffer, counter: PartCounter): JsonObject {
  counter.add(
    text.reduce((count, byte) => count + Number(byte === Char.OpenBrace || byte === Char.OpenBracket), 0),
  );
  return explained("The upload starts like JSON, but cannot be read", () => {
    if (!isUtf8(text)) throw new Error("it is not valid UTF-8");
    return JSON.parse(text.toString(), refuseUnknownLabel);
  });
}

export function readJsonSet(json: JsonObject, text: Buffer): FileDescriptorProto[] {
  const read = (value: JsonObject, registry?: Registry): FileDescriptorProto[] =>
    fromJson(FileDescriptorSetSchema, value, { ignoreUnknownFields: true, registry }).file;
  const files = explained("The upload is not a FileDescriptorSet in JSON", () => read(json));
  if (!text.includes('"[')) return files;
  // Custom options are extensions, which only the set itself can tell how to read.
  try {
    return read(json, link(canonicalFiles(read(json))).registry);
  } catch {
    // They change no conversion, and any fault of the set is found again when it is linked.
    return files;
  }
}

/** Ignoring unknown fields, as an image needs, would also let a mistyped label pass for LABEL_OPTIONAL. */
function refuseUnknownLabel(key: string, value: unknown): unknown {
  const isLabel =
    key === "label" && typeof value === "string" && /^(LABEL_|repeated$|required$)/i.test(value);
  if (isLabel && !/^LABEL_(OPTIONAL|REQUIRED|REPEATED)$/.test(value)) {
    throw new Error(`${value} is not a label`);
  }
  return value;
}
