/** Recognises an upload by its content and reads the files in it. */
import { gunzipSync } from "node:zlib";
import type { FileDescriptorProto } from "@bufbuild/protobuf/wkt";
import { ProtoshiftError, reasonOf, systemCodeOf } from "../../common/errors.js";
import { type Limits, limitExceeded } from "../../common/limits.js";
import { toUtf8, wideEncodingOf } from "../../common/utf8.js";
import { BASE64 } from "../../payload/encodings/base64.js";
import { isGzip } from "../../payload/sniff.js";
import { BUILT_IN_FILES } from "../built-in.js";
import { Schema } from "../schema.js";
import { isArchive, Unpacker } from "./archive.js";
import { descriptorInClass, isClassFile } from "./class-file.js";
import {
  readBinaryFile,
  readBinarySet,
  readJsonSet,
  SCHEMA_FORMATS,
  startsWithFileName,
} from "./descriptor-set.js";
import { PartCounter } from "./part-counter.js";
import { matchImports } from "./proto-text/match-imports.js";
import { parseProto } from "./proto-text/parse-file.js";

/** One uploaded file. Its name matters only for `.proto` text, which others import by it. */
export interface Part {
  name?: string;
  bytes: Buffer;
}

/** What an upload holds: files that were compiled elsewhere, and files parsed here from text. */
export interface Contents {
  compiled: FileDescriptorProto[];
  parsed: FileDescriptorProto[];
}

/** How many wrappers (base64, gzip, archives) may lie around a schema. */
const MAX_LAYERS = 4;

const DESCRIPTOR_SET_NAME = /\.(desc|dsc|pb|binpb|protoset|protobin|fds)$/i;

/** Files whose contents are unlinked and unchecked. */
export async function readParts(parts: Part[], limits: Limits): Promise<Contents> {
  const reader = new UploadReader(limits);
  for (const [index, { name, bytes }] of parts.entries()) {
    await reader.read(bytes, name || (index === 0 ? "schema.proto" : `schema${index + 1}.proto`), 0);
  }
  return reader.contents;
}

export function schemaOf({ compiled, parsed }: Contents): Schema {
  if (compiled.length + parsed.length === 0) {
    throw new ProtoshiftError("INVALID_SCHEMA", "The upload holds no Protobuf definitions.", {
      hint: SCHEMA_FORMATS,
    });
  }
  matchImports(parsed, compiled);
  return Schema.fromFiles([...compiled, ...parsed], parsed.length > 0);
}

class UploadReader {
  contents: Contents = { compiled: [], parsed: [] };
  private readonly unpacker: Unpacker;
  private readonly counter: PartCounter;
  private schemaBytes = 0;

  constructor(private readonly limits: Limits) {
    this.unpacker = new Unpacker(limits);
    this.counter = new PartCounter(limits);
  }

  async read(bytes: Buffer, name: string, layers: number): Promise<void> {
    if (layers > MAX_LAYERS) {
      throw new ProtoshiftError("INVALID_SCHEMA", "The upload is packed in too many layers.");
    }
    if (isGzip(bytes)) return this.read(this.gunzip(bytes), name.replace(/\.gz$/, ""), layers + 1);
    if (isArchive(bytes)) return this.readArchive(bytes, layers + 1);
    if (isClassFile(bytes)) return this.readClass(bytes, name);

    const isText = wideEncodingOf(bytes) !== undefined || !hasControlBytes(bytes);
    if (!isText) {
      this.count(bytes.length);
      const files = startsWithFileName(bytes)
        ? [readBinaryFile(bytes, "the upload", this.counter)]
        : readBinarySet(bytes, this.counter);
      this.contents.compiled = this.contents.compiled.concat(files);
      return;
    }
    const text = toUtf8(bytes, "INVALID_SCHEMA");
    const start = text.toString("latin1", 0, 4096).trimStart();
    const spelled = /^[\w+/-]{8}/.test(start) ? BASE64.tryDecode(text) : undefined;
    if (spelled !== undefined) return this.read(spelled, name, layers + 1);
    this.count(text.length);
    if (start.startsWith("{")) {
      this.contents.compiled = this.contents.compiled.concat(readJsonSet(text, this.counter));
    } else if (start !== "" || text.length > 4096) {
      this.contents.parsed.push(parseProto(text, name, this.counter));
    }
  }

  /** Generated classes say what a jar was built from, so where there are any, its other files are left alone. */
  private async readArchive(archive: Buffer, layers: number): Promise<void> {
    const classes: FileDescriptorProto[] = [];
    const others: Required<Part>[] = [];
    await this.searchArchive(archive, layers, classes, others);
    // A fat jar has the Protobuf runtime too, whose own files are built in.
    const generated = classes.filter(({ name }) => !BUILT_IN_FILES.has(name));
    if (generated.length > 0) {
      this.contents.compiled = this.contents.compiled.concat(generated);
      return;
    }
    const sources = others.filter(({ name }) => !DESCRIPTOR_SET_NAME.test(name));
    for (const { name, bytes } of sources) {
      this.count(bytes.length);
      this.contents.parsed.push(parseProto(toUtf8(bytes, "INVALID_SCHEMA"), name, this.counter));
    }
    if (sources.length === 0) for (const { name, bytes } of others) await this.read(bytes, name, layers);
  }

  private async searchArchive(
    archive: Buffer,
    layers: number,
    classes: FileDescriptorProto[],
    others: Part[],
  ): Promise<void> {
    for await (const { name, bytes } of this.unpacker.unpack(archive, (...entry) =>
      this.isWanted(...entry),
    )) {
      if (name.endsWith(".class")) {
        const file = this.fileInClass(bytes, name);
        if (file) classes.push(file);
      } else if (!name.endsWith(".jar")) {
        others.push({ name, bytes });
      } else if (layers < MAX_LAYERS) {
        await this.searchArchive(bytes, layers + 1, classes, others);
      }
    }
  }

  private isWanted(name: string, size: number): boolean {
    // macOS adds a twin of each file. A nested class, with its dollar sign, never holds the descriptor.
    if (/(^|\/)(__MACOSX\/|\._)/.test(name)) return false;
    if (name.endsWith(".class")) return !name.includes("$");
    if (!/\.proto$/i.test(name) && !DESCRIPTOR_SET_NAME.test(name)) return name.endsWith(".jar");
    if (size > this.limits.schemaBytes) throw limitExceeded("schemaBytes", this.limits);
    return true;
  }

  private readClass(bytes: Buffer, name: string): void {
    const file = this.fileInClass(bytes, name);
    if (file) this.contents.compiled.push(file);
  }

  private fileInClass(bytes: Buffer, name: string): FileDescriptorProto | undefined {
    const descriptor = descriptorInClass(bytes, name);
    this.count(descriptor?.length ?? 0);
    return descriptor && readBinaryFile(descriptor, name, this.counter);
  }

  private gunzip(bytes: Buffer): Buffer {
    try {
      return gunzipSync(bytes, { maxOutputLength: this.limits.schemaBytes });
    } catch (error) {
      if (systemCodeOf(error) === "ERR_BUFFER_TOO_LARGE") throw limitExceeded("schemaBytes", this.limits);
      throw new ProtoshiftError(
        "INVALID_SCHEMA",
        `The upload starts like gzip, but cannot be unpacked: ${reasonOf(error)}.`,
      );
    }
  }

  private count(bytes: number): void {
    this.schemaBytes += bytes;
    if (this.schemaBytes > this.limits.schemaBytes) throw limitExceeded("schemaBytes", this.limits);
  }
}

/** Whether the start has a byte that text never has. A descriptor's tags and lengths are full of them. */
function hasControlBytes(bytes: Buffer): boolean {
  return bytes.subarray(0, 1024).some((byte) => byte < 0x09 || (byte > 0x0d && byte < 0x20));
}
