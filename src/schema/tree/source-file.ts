import { createHash } from "node:crypto";
import { clone, create, toBinary } from "@bufbuild/protobuf";
import {
  type DescriptorProto,
  type FileDescriptorProto,
  FileDescriptorProtoSchema,
} from "@bufbuild/protobuf/wkt";
import { ProtoshiftError } from "../../common/errors.js";
import type { Limits } from "../../common/limits.js";
import { forEachMessage } from "../link/resolve.js";
import { explainText } from "../load/not-schemas.js";
import { PartCounter } from "../load/part-counter.js";
import { type Mentions, mentionsIn } from "../load/proto-text/mentions.js";
import { parseProto } from "../load/proto-text/parse-file.js";
import { type MessageNames, messageNamesIn } from "../message-names.js";

/** What a file is to the schema when nothing was asked for by name. Lower roles are preferred. */
export const enum FileRole {
  Own,
  /** From a jar inside the upload. It is left out if another jar has another version of it. */
  Library,
  /** In a folder whose name starts with a dot. It is left out if the schema does not load with it. */
  Hidden,
  /** Used only if something needs it: a link, or a resource beside the real schema. */
  Spare,
}

/** What is known of a file without linking it. */
export interface Outline {
  package: string;
  imports: string[];
  messages: MessageNames[];
  /** Each as `/pkg.Service/Method`. */
  methods: string[];
  /** The short names of the messages and enums at its top level. */
  topLevelNames: string[];
  /** Every word in the names of the types that it uses. */
  usedWords: Set<string>;
  /** The short names of the messages that it extends, and of those that can be extended. */
  extended: string[];
  extendable: string[];
  /** Equal for files that declare the same, whether from text or compiled. Undefined if it declares nothing. */
  signature: string | undefined;
}

/** A Protobuf file in a tree. Text is not parsed until something needs it. */
export class SourceFile {
  role = FileRole.Own;
  /** The descriptor set or jar that it came from. */
  container: string | undefined;
  /** How many declarations and options its text has. */
  parts = 0;
  private known: Outline | ProtoshiftError | undefined;
  private knownMentions: Mentions | undefined;
  /** The result of the last parse, which the next `take` can have. */
  private parsed: FileDescriptorProto | undefined;

  /** `content` is UTF-8 text, a compiled file, or why the file could not be read. */
  constructor(
    readonly path: string,
    readonly content: Buffer | FileDescriptorProto | ProtoshiftError,
    private readonly limits: Limits,
    /** It is from a schema registry, whose language is looser than protoc's. */
    readonly isLoose = false,
  ) {}

  get isCompiled(): boolean {
    return "$typeName" in this.content;
  }

  /** How errors name it. */
  get label(): string {
    return this.container ?? this.path;
  }

  /** Throws if the file cannot be read. */
  get outline(): Outline {
    if (this.known === undefined) {
      try {
        this.parsed = this.isCompiled ? undefined : this.take();
        this.known = outlineOf(this.parsed ?? (this.content as FileDescriptorProto));
      } catch (error) {
        if (!(error instanceof ProtoshiftError)) throw error;
        this.known = error;
      }
    }
    if (this.known instanceof ProtoshiftError)
      throw new ProtoshiftError(this.known.code, this.known.message, { ...this.known.facts });
    return this.known;
  }

  /** For searching: the outline or why there is none, without keeping the parsed file. */
  glance(): Outline | ProtoshiftError {
    try {
      return this.outline;
    } catch (error) {
      if (error instanceof ProtoshiftError) return error;
      throw error;
    } finally {
      this.parsed = undefined;
    }
  }

  /** A descriptor that is the caller's to change. */
  take(): FileDescriptorProto {
    const { content, parsed } = this;
    this.parsed = undefined;
    if (content instanceof ProtoshiftError) throw content;
    if (!Buffer.isBuffer(content)) return clone(FileDescriptorProtoSchema, content);
    if (parsed) return parsed;
    const counter = new PartCounter(this.limits);
    try {
      const file = parseProto(content, this.path, counter, this.isLoose);
      this.parts = counter.parts;
      return file;
    } catch (error) {
      throw explainText(content, this.path) ?? error;
    }
  }

  /** What it may declare and extend. Text is not parsed for that, but tokenized. */
  get mentions(): Mentions {
    const { content } = this;
    if (content instanceof ProtoshiftError) return { declared: [], extended: [] };
    this.knownMentions ??= Buffer.isBuffer(content)
      ? mentionsIn(content, this.path, new PartCounter(this.limits))
      : {
          declared: [
            ...this.outline.messages.map(({ fullName }) => shortNameOf(fullName)),
            ...content.service.map(({ name }) => name),
          ],
          extended: this.outline.extended,
        };
    return this.knownMentions;
  }

  /** Whether the two declare the same, so that they convert alike whatever their comments, imports and services. */
  isCopyOf(other: SourceFile): boolean {
    const { signature } = this.outline;
    if (signature === undefined || signature !== other.outline.signature) return false;
    if (this.isCompiled !== other.isCompiled) return true;
    const isSameText = Buffer.isBuffer(this.content) && this.content.equals(other.content as Buffer);
    return isSameText || Buffer.compare(declarationsOf(this.take()), declarationsOf(other.take())) === 0;
  }

  /** The same content under another path. */
  linkedAs(path: string): SourceFile {
    return Object.assign(new SourceFile(path, this.content, this.limits), { role: FileRole.Spare });
  }
}

export function shortNameOf(name: string): string {
  return name.slice(name.lastIndexOf(".") + 1);
}

function declarationsOf({ messageType, enumType, extension, options }: FileDescriptorProto): Uint8Array {
  const file = create(FileDescriptorProtoSchema, { options: { features: options?.features } });
  return toBinary(FileDescriptorProtoSchema, { ...file, messageType, enumType, extension });
}

function outlineOf(file: FileDescriptorProto): Outline {
  const usedWords = new Set<string>();
  const [extended, extendable]: string[][] = [[], []];
  const declared: string[] = [];
  const use = (typeName: string): void => {
    if (typeName !== "") for (const word of typeName.split(".")) usedWords.add(word);
  };
  const visit = (scope: string, { field = [], extension, enumType }: Members): void => {
    for (const { name, number, label, type, typeName, extendee, defaultValue, options } of [
      ...field,
      ...extension,
    ]) {
      use(typeName);
      use(extendee);
      if (extendee !== "") extended.push(shortNameOf(extendee));
      declared.push(
        `${scope} ${name} ${number} ${label} ${typeName ? shortNameOf(typeName) : type} ${defaultValue} ${options?.packed ?? false}`,
      );
    }
    for (const { name, value } of enumType)
      declared.push(`${scope} ${name} ${value.map((one) => `${one.name}=${one.number}`)}`);
  };
  visit(file.package, file);
  forEachMessage(file, (message, fullName) => {
    declared.push(fullName);
    if (message.extensionRange.length > 0) extendable.push(message.name);
    visit(fullName, message);
  });
  for (const { name, method } of file.service) {
    if (declared.length === 0) declared.push(`${file.package} ${name}`);
    for (const { inputType, outputType } of method) use(`${inputType}.${outputType}`);
  }
  const hash = createHash("sha256").update(`${file.syntax || "proto2"}\n${declared.sort().join("\n")}`);
  return {
    package: file.package,
    imports: [...file.dependency],
    messages: messageNamesIn(file),
    methods: file.service.flatMap(({ name, method }) =>
      method.map((one) => `/${file.package && `${file.package}.`}${name}/${one.name}`),
    ),
    topLevelNames: [...file.messageType, ...file.enumType].map(({ name }) => name),
    usedWords,
    extended,
    extendable,
    signature: declared.length > 0 ? hash.digest("base64") : undefined,
  };
}

type Members = Pick<DescriptorProto, "extension" | "enumType"> & Partial<Pick<DescriptorProto, "field">>;

/** 0 for the files that are searched first. Hidden and spare ones are looked at only if those lack what is wanted. */
export function rankOf({ role }: SourceFile): number {
  return Math.max(0, role - FileRole.Library);
}
