import {
  type DescExtension,
  type DescFile,
  type DescMessage,
  type FileRegistry,
  fromBinary,
} from "@bufbuild/protobuf";
import { nestedTypes } from "@bufbuild/protobuf/reflect";
import { type FileDescriptorProto, FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import type { TypeSet } from "../codec/plan/planner.js";
import { BUILT_IN_TYPES } from "./built-in.js";
import { canonicalFiles, idOf, serializeSet } from "./canonical.js";
import { link, linkStored } from "./link/link.js";

/** What the API tells of a schema. */
export interface SchemaSummary {
  id: string;
  files: string[];
  messages: string[];
}

/** Measured heap use of linked descriptors, rounded up. */
const HEAP_BYTES = { perSchema: 8000, perSetByte: 3, perType: 1500, perMember: 1000 };

/** A validated and linked set of files. */
export class Schema implements TypeSet {
  readonly id: string;
  /** The files that were uploaded, which leaves out the built-in ones. */
  readonly files: DescFile[];
  /** About how many bytes of memory it holds. */
  readonly weight: number;
  private readonly extensions = new Map<DescMessage, Map<number, DescExtension>>();

  /** From uploaded files, in any order. */
  static fromFiles(uploaded: FileDescriptorProto[], hasText = false): Schema {
    const files = canonicalFiles(uploaded);
    // Compiled files are stored as they came. Text is stored as linking completes it, so that others can read it.
    const asUploaded = hasText ? undefined : serializeSet(files);
    const registry = link(files);
    return new Schema(asUploaded ?? serializeSet(files), files, registry);
  }

  /** From a stored set, which is kept byte for byte: its id must not depend on today's serializer. */
  static fromStored(descriptorSet: Buffer): Schema {
    const files = fromBinary(FileDescriptorSetSchema, descriptorSet).file;
    return new Schema(descriptorSet, files, linkStored(files));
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

  messageNamed(typeName: string): DescMessage | undefined {
    return this.registry.getMessage(typeName) ?? BUILT_IN_TYPES.getMessage(typeName);
  }

  extensionsOf(message: DescMessage): DescExtension[] {
    return [...(this.extensions.get(message)?.values() ?? [])];
  }

  summarize(): SchemaSummary {
    const messages = this.files.flatMap(messagesOf).map(({ typeName }) => typeName);
    return { id: this.id, files: this.files.map(({ proto }) => proto.name), messages };
  }
}

/** A file's messages, nested ones too, without map entries. */
export function messagesOf(file: DescFile): DescMessage[] {
  return [...nestedTypes(file)].filter((type) => type.kind === "message");
}
