import {
  type DescExtension,
  type DescFile,
  type DescMessage,
  type FileRegistry,
  fromBinary,
} from "@bufbuild/protobuf";
import { nestedTypes } from "@bufbuild/protobuf/reflect";
import { type FileDescriptorProto, FileDescriptorProtoSchema } from "@bufbuild/protobuf/wkt";
import type { TypeSet } from "../codec/plan/plan.js";
import { ProtoshiftError } from "../common/errors.js";
import type { Steps } from "../common/turns.js";
import { delimitedFieldsOf } from "../common/wire-fields.js";
import { canonicalFiles, idOf, serializeSet } from "./canonical.js";
import { commonTypes, isCommonTypeName } from "./common-types.js";
import { confluentTypesFor } from "./confluent-types.js";
import { faultOfIncomplete } from "./link/incomplete.js";
import { link, linkStored } from "./link/link.js";
import { findMessage } from "./lookup.js";
import type { TreePart } from "./tree/survey.js";
import { WELL_KNOWN_TYPES } from "./well-known.js";

/** The most that each step of loading adds to a schema's warnings. */
export const MAX_WARNINGS = 20;

/** What the API tells of a schema. */
export interface SchemaSummary {
  id: string;
  files: string[];
  messages: string[];
  /** Imports that were missing, and that no field needs. Known only for what was just uploaded. */
  ignoredImports?: string[];
  warnings?: string[];
}

/** What a schema registry says of a schema, beside its files. */
export interface Registration {
  /** What its rules have producers encrypt. */
  encrypts?: "fields" | "payload";
  /** The full names of the map entries that its text declares as messages. They count among a header's indexes. */
  spelledOutEntries: string[];
}

/** How files are made into a schema. */
export interface Linking {
  /** Some were parsed from text, and so are stored as linking leaves them. */
  hasText?: boolean;
  /** A registry has accepted them, so the rules that only a compiler needs are not checked. */
  isLoose?: boolean;
  /** A missing import spoils only the messages that reach it. */
  mayBeIncomplete?: boolean;
}

/** Measured heap use of linked descriptors, rounded up. */
const HEAP_BYTES = { perSchema: 8000, perSetByte: 3, perType: 1500, perMember: 1000 };

/** A validated and linked set of files. */
export class LinkedSchema implements TypeSet {
  readonly id: string;
  /** The files that were uploaded, which leaves out the built-in ones. */
  readonly files: DescFile[];
  /** About how many bytes of memory it holds. */
  weight: number;
  ignoredImports: string[] = [];
  warnings: string[] = [];
  /** Names whose message was settled when the schema was compiled from a part of a tree. */
  readonly aliases = new Map<string, string>();
  registration: Registration | undefined;
  /** Why each incomplete message is so. Once the schema is stored, only their marks tell. */
  private faults = new Map<string, ProtoshiftError>();
  /** For a schema that is one part of a tree: finds the schema of a type that only an Any names. */
  findElsewhere: ((typeName: string) => LinkedSchema | undefined) | undefined;
  /** For a survey of a tree, which can only be looked through: the schemas that its files were compiled into. */
  readonly parts: TreePart[] = [];
  private readonly extensions = new Map<DescMessage, Map<number, DescExtension>>();
  private readonly foreignExtensions = new WeakMap<DescMessage, Map<number, DescExtension>>();

  /** From uploaded files, in any order. */
  static fromFiles(uploaded: FileDescriptorProto[], linking: Linking = {}): LinkedSchema {
    const files = canonicalFiles([...uploaded, ...confluentTypesFor(uploaded)]);
    // Compiled files are stored as they came. Text, and whatever loses an import, is stored as linking leaves it.
    const asUploaded = linking.hasText ? undefined : serializeSet(files);
    const { registry, ignoredImports, faults } = link(files, linking);
    const schema = new LinkedSchema(
      (ignoredImports.length === 0 && asUploaded) || serializeSet(files),
      files,
      registry,
    );
    return Object.assign(schema, { ignoredImports, faults });
  }

  /** From a stored set, which is kept byte for byte: its id must not depend on today's serializer. */
  static *fromStored(descriptorSet: Buffer): Steps<LinkedSchema> {
    const files: FileDescriptorProto[] = [];
    for (const [, file] of delimitedFieldsOf(descriptorSet))
      yield void files.push(fromBinary(FileDescriptorProtoSchema, file));
    const registry = yield* linkStored(files);
    yield;
    return new LinkedSchema(descriptorSet, files, registry);
  }

  private constructor(
    /** The canonical FileDescriptorSet. */
    readonly descriptorSet: Buffer,
    files: FileDescriptorProto[],
    readonly registry: FileRegistry,
  ) {
    this.id = idOf(descriptorSet);
    this.files = files.map(({ name }) => this.registry.getFile(name) as DescFile);
    let weight = HEAP_BYTES.perSchema + HEAP_BYTES.perSetByte * descriptorSet.length;
    for (const type of this.registry) {
      const members = type.kind === "message" ? type.fields : type.kind === "enum" ? type.values : [];
      weight += HEAP_BYTES.perType + HEAP_BYTES.perMember * members.length;
      if (type.kind === "extension") {
        const byNumber = this.extensions.get(type.extendee) ?? new Map();
        this.extensions.set(type.extendee, byNumber.set(type.number, type));
      }
    }
    this.weight = weight;
  }

  /** Throws if the message that a caller named is incomplete. If others are, the schema then serves that name alone. */
  completeFor(name: string | undefined): this {
    if (name === undefined || this.faults.size === 0) return this;
    this.aliases.set(name, findMessage(this, name).typeName);
    return this;
  }

  /** Throws MISSING_IMPORT for a message that reaches a type which the schema lacks. */
  checkComplete(message: DescMessage): DescMessage {
    const fault = this.faults.get(message.typeName) ?? faultOfIncomplete(message);
    if (fault) throw new ProtoshiftError(fault.code, fault.message, { ...fault.facts });
    return message;
  }

  messageNamed(typeName: string): DescMessage | undefined {
    const own = this.registry.getMessage(typeName) ?? WELL_KNOWN_TYPES.getMessage(typeName);
    if (own) return faultOfIncomplete(own) ? undefined : own;
    const elsewhere = this.findElsewhere?.(typeName);
    if (elsewhere === undefined)
      return isCommonTypeName(typeName) ? commonTypes().getMessage(typeName) : undefined;
    for (const [extendee, extensions] of elsewhere.extensions)
      this.foreignExtensions.set(extendee, extensions);
    return elsewhere.registry.getMessage(typeName);
  }

  findMessage(name: string): DescMessage {
    return findMessage(this, name);
  }

  messages(): DescMessage[] {
    return this.files.flatMap(messagesOf);
  }

  extensionNamed(typeName: string): DescExtension | undefined {
    return this.registry.getExtension(typeName);
  }

  extensionsOf(message: DescMessage): DescExtension[] {
    return [...((this.extensions.get(message) ?? this.foreignExtensions.get(message))?.values() ?? [])];
  }

  get extensionCount(): number {
    return [...this.extensions.values()].reduce((count, { size }) => count + size, 0);
  }

  summarize(): SchemaSummary {
    const unlessEmpty = (list: string[]): string[] | undefined => (list.length > 0 ? list : undefined);
    return {
      id: this.id,
      files: this.files.map(({ proto }) => proto.name),
      messages: this.messages().flatMap((message) => (faultOfIncomplete(message) ? [] : message.typeName)),
      ignoredImports: unlessEmpty(this.ignoredImports),
      warnings: unlessEmpty(this.warnings),
    };
  }
}

/** A file's messages, nested ones too, without map entries. */
export function messagesOf(file: DescFile): DescMessage[] {
  return [...nestedTypes(file)].filter((type) => type.kind === "message");
}
