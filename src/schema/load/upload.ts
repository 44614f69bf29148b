/** Recognises each part of an upload by its content, and finds the Protobuf files in it. */

import { constants as bufferConstants } from "node:buffer";
import { constants, gunzipSync } from "node:zlib";
import type { FileDescriptorProto } from "@bufbuild/protobuf/wkt";
import { ProtoshiftError, reasonOf, systemCodeOf, unlessRefused } from "../../common/errors.js";
import { byteLimitOf, type Limits, limitExceeded } from "../../common/limits.js";
import { toUtf8, wideEncodingOf } from "../../common/utf8.js";
import { GZIP } from "../../payload/compressions/zlib.js";
import { ZSTD } from "../../payload/compressions/zstd.js";
import { BASE64 } from "../../payload/encodings/base64.js";
import { normalizePath } from "../tree/paths.js";
import { SourceFile } from "../tree/source-file.js";
import { ArchiveBudget } from "./archives/archive.js";
import { ARCHIVE_FORMATS, readArchive } from "./archives/read-archive.js";
import { TAR } from "./archives/tar.js";
import { descriptorInClass, isClassFile } from "./class-file.js";
import { parseJson, readBinary, readBinaryFile, readJsonSet } from "./descriptor-set.js";
import { bundleToText } from "./json-bundle.js";
import { refuseOtherPacking } from "./not-schemas.js";
import { PartCounter } from "./part-counter.js";
import { schemaInReply } from "./service-replies.js";

/** One uploaded file. Its name matters only for `.proto` text, which others import by it. */
export interface Part {
  name?: string;
  bytes: Buffer;
}

/** How many wrappers (base64, gzip, archives) may lie around a schema. */
export const MAX_LAYERS = 4;

/** How `.proto` text starts. A descriptor set starts with a line feed too, but has a file's name where this has a space. */
const PROTO_START =
  /^\s*(\/\/|\/\*|(syntax|edition|package|import|option|message|enum|service|extend)[\s="])/;

export class UploadReader {
  readonly budget: ArchiveBudget;
  /** What was passed over, for the reply. */
  readonly warnings: string[] = [];
  /** The paths of the files in archives that are no schemas. */
  readonly otherPaths: string[] = [];
  hasLiteClasses = false;
  hasServiceReply = false;
  private readonly counter: PartCounter;
  private compiledBytes = 0;

  /** With `isLoose`, text is read as a schema registry prints it. */
  constructor(
    readonly limits: Limits,
    readonly isLoose = false,
  ) {
    this.budget = new ArchiveBudget(limits);
    this.counter = new PartCounter(limits);
  }

  async read(bytes: Buffer, name: string, layers = 0): Promise<SourceFile[]> {
    if (layers > MAX_LAYERS)
      throw new ProtoshiftError("INVALID_SCHEMA", "The upload is packed in too many layers.");
    const archive = ARCHIVE_FORMATS.find((format) => format.recognises(bytes));
    if (GZIP.recognises(bytes))
      return this.read(
        unpacked("gzip", () => this.gunzip(bytes)),
        name.replace(/\.gz$/, ""),
        layers + 1,
      );
    if (ZSTD.recognises(bytes))
      return this.read(
        unpacked("zstd", () => this.unzstd(bytes)),
        name.replace(/\.zst$/, ""),
        layers + 1,
      );
    refuseOtherPacking(bytes, name);
    if (archive) return readArchive(archive, bytes, this, layers + 1);
    if (isClassFile(bytes)) return this.readClass(bytes, name);
    if (isBinary(bytes)) return this.compiled(readBinary(this.counted(bytes), this.counter));

    const text = toUtf8(bytes, "INVALID_SCHEMA");
    const start = startOf(text);
    const decoded = fromBase64(text);
    if (decoded !== undefined) return this.read(decoded, name, layers + 1);
    if (start.startsWith("{")) return this.readJson(text, name, layers);
    return start !== "" || text.length > 4096 ? [this.text(text, name)] : [];
  }

  text(bytes: Buffer | ProtoshiftError, name: string): SourceFile {
    const path = normalizePath(name);
    try {
      return new SourceFile(
        path,
        Buffer.isBuffer(bytes) ? toUtf8(bytes, "INVALID_SCHEMA") : bytes,
        this.limits,
        this.isLoose,
      );
    } catch (error) {
      const { code, message, facts } = error as ProtoshiftError;
      return new SourceFile(
        path,
        new ProtoshiftError(code, `${path}: ${message}`, { ...facts, file: path }),
        this.limits,
      );
    }
  }

  readClass(bytes: Buffer, name: string): SourceFile[] {
    const descriptor = descriptorInClass(bytes, name);
    this.hasLiteClasses ||=
      descriptor === undefined &&
      bytes.includes("Lite") &&
      /protobuf\/(GeneratedMessageLite|ExtensionRegistryLite)/.test(bytes.toString("latin1")) &&
      !name.includes("com/google/protobuf/");
    return descriptor ? this.compiled([readBinaryFile(this.counted(descriptor), name, this.counter)]) : [];
  }

  private async readJson(text: Buffer, name: string, layers: number): Promise<SourceFile[]> {
    const json = parseJson(this.counted(text), this.counter);
    const inReply = schemaInReply(json);
    if (inReply !== undefined) {
      this.hasServiceReply = true;
      // A schema that others refer to is mostly registered under its path.
      const { subject } = json;
      const path =
        typeof subject === "string" && subject.endsWith(".proto")
          ? subject
          : name.replace(/(\.proto)?\.json$/, ".proto");
      return this.read(Buffer.from(inReply), path, layers + 1);
    }
    if (json.nested === undefined) return this.compiled(readJsonSet(json, text));
    return bundleToText(json).map((file) => this.text(Buffer.from(file.text), file.path));
  }

  private compiled(files: FileDescriptorProto[]): SourceFile[] {
    return files.map((file) => new SourceFile(file.name, file, this.limits, this.isLoose));
  }

  private gunzip(bytes: Buffer): Buffer {
    const limit = limitOf(gunzipSync(bytes.subarray(0, 4096), { finishFlush: constants.Z_SYNC_FLUSH }));
    try {
      return gunzipSync(bytes, { maxOutputLength: Math.min(this.limits[limit], bufferConstants.MAX_LENGTH) });
    } catch (error) {
      throw systemCodeOf(error) === "ERR_BUFFER_TOO_LARGE" ? limitExceeded(limit, this.limits) : error;
    }
  }

  private unzstd(bytes: Buffer): Buffer {
    const limit = limitOf(ZSTD.decompressStart(bytes, 4096, this.limits));
    return ZSTD.decompress(bytes, byteLimitOf(limit, this.limits));
  }

  /** Text is counted when it is compiled, since a tree may hold much that is not. */
  private counted(bytes: Buffer): Buffer {
    this.compiledBytes += bytes.length;
    if (this.compiledBytes > this.limits.schemaBytes) throw limitExceeded("schemaBytes", this.limits);
    return bytes;
  }
}

/** A descriptor's tags and lengths are full of bytes that text has only by accident, in a comment. */
function isBinary(bytes: Buffer): boolean {
  const head = bytes.subarray(0, 1024);
  if (
    wideEncodingOf(bytes) !== undefined ||
    PROTO_START.test(head.toString("latin1").replace(/^\xef\xbb\xbf/, ""))
  )
    return false;
  return head.some((byte) => byte < 0x09 || (byte > 0x0d && byte < 0x20));
}

function startOf(text: Buffer): string {
  return text.toString("latin1", 0, 4096).trimStart();
}

/** A file of comments may happen to be valid base64 too. That of a schema never starts with two slashes. */
function fromBase64(text: Buffer): Buffer | undefined {
  return /^(?!\/\/(?!5|\/\+))[\w+/-]{8}/.test(startOf(text)) ? BASE64.tryDecode(text) : undefined;
}

/** Whether a small upload may hold much more than its own bytes. JSON can have any other upload inside. */
export function mayUnpack(bytes: Buffer): boolean {
  if ([GZIP, ZSTD, ...ARCHIVE_FORMATS].some((format) => format.recognises(bytes))) return true;
  if (isClassFile(bytes) || isBinary(bytes)) return false;
  const text = unlessRefused(() => toUtf8(bytes, "INVALID_SCHEMA")) ?? bytes;
  const decoded = fromBase64(text);
  return decoded ? mayUnpack(decoded) : startOf(text).startsWith("{");
}

/** The limit for an unpacked upload that starts with these bytes. */
function limitOf(start: Buffer): "archiveBytes" | "schemaBytes" {
  return TAR.recognises(start) ? "archiveBytes" : "schemaBytes";
}

function unpacked(compression: string, unpack: () => Buffer): Buffer {
  try {
    return unpack();
  } catch (error) {
    if (error instanceof ProtoshiftError) throw error;
    throw new ProtoshiftError(
      "INVALID_SCHEMA",
      `The upload starts like ${compression}, but cannot be unpacked: ${reasonOf(error)}.`,
    );
  }
}
