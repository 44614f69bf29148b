/** Finds the message that a record's header means. */
import type { DescFile, DescMessage } from "@bufbuild/protobuf";
import type { DescriptorProto } from "@bufbuild/protobuf/wkt";
import { ProtoshiftError } from "../common/errors.js";
import type { RecordHeader } from "../payload/headers/header.js";
import type { PayloadOptions } from "../payload/options.js";
import { findMessage, MAX_CANDIDATES } from "./lookup.js";
import type { Schema } from "./schema.js";

type Counting = PayloadOptions["confluentIndexes"];

/** Undefined if the header does not say. */
export function messageOfHeader(
  schema: Schema,
  header: RecordHeader,
  counting: Counting,
): DescMessage | undefined {
  const { indexes, sortedIndex, names } = header;
  if (indexes) return messageAtIndexes(rootFileOf(schema), indexes, counting);
  if (sortedIndex !== undefined) return messageAtSortedIndex(schema, sortedIndex);
  return names && firstFound(schema, names);
}

/** The files that no other imports. */
export function rootFilesOf({ files }: Schema): DescFile[] {
  const imported = new Set(files.flatMap((file) => file.dependencies));
  return files.filter((file) => !imported.has(file));
}

function rootFileOf(schema: Schema): DescFile {
  const roots = rootFilesOf(schema);
  if (roots.length === 1) return roots[0];
  throw new ProtoshiftError(
    roots.length === 0 ? "INVALID_REQUEST" : "AMBIGUOUS_MESSAGE",
    `Message indexes need a schema with one root file, and this has ${roots.length}.`,
    {
      candidates: roots.slice(0, MAX_CANDIDATES).map(({ proto }) => proto.name),
      hint: "Name the message with the parameter message.",
    },
  );
}

function messageAtIndexes(file: DescFile, indexes: number[], counting: Counting): DescMessage {
  const follow = (way: Counting): DescMessage | undefined =>
    indexes
      .slice(1)
      .reduce<DescMessage | undefined>(
        (outer, index) => outer && nestedIn(outer, way)[index],
        file.messages[indexes[0]],
      );
  const message = follow(counting);
  if (message) return message;
  const other = counting === "skip-maps" ? "count-maps" : "skip-maps";
  const meant = follow(other);
  throw new ProtoshiftError(
    "MESSAGE_NOT_FOUND",
    `${file.proto.name} has no message at the indexes [${indexes}].`,
    {
      hint: meant && `With confluent.indexes=${other} they mean ${meant.typeName}.`,
    },
  );
}

/** The inverse of `messageAtIndexes`. */
export function indexesOf(message: DescMessage, counting: Counting): number[] {
  const { parent, file } = message;
  return parent
    ? [...indexesOf(parent, counting), nestedIn(parent, counting).indexOf(message)]
    : [file.messages.indexOf(message)];
}

/** A map's entry, where it counts, leaves a gap. */
function nestedIn({ nestedMessages, proto }: DescMessage, counting: Counting): (DescMessage | undefined)[] {
  if (counting === "skip-maps") return nestedMessages;
  const byName = new Map(nestedMessages.map((message) => [message.name, message]));
  return proto.nestedType.map(({ name }) => byName.get(name));
}

/** Glue's serializer counts the entries of maps too. */
function messageAtSortedIndex(schema: Schema, index: number): DescMessage {
  const { proto } = rootFileOf(schema);
  const namesIn = (messages: DescriptorProto[], scope: string): string[] =>
    messages.flatMap(({ name, nestedType }) => [scope + name, ...namesIn(nestedType, `${scope}${name}.`)]);
  const name = namesIn(proto.messageType, proto.package && `${proto.package}.`).sort()[index];
  const message = name === undefined ? undefined : schema.registry.getMessage(name);
  if (message) return message;
  throw new ProtoshiftError("MESSAGE_NOT_FOUND", `${proto.name} has no message at the index ${index}.`);
}

function firstFound(schema: Schema, [name, ...others]: string[]): DescMessage {
  try {
    return findMessage(schema, name);
  } catch (error) {
    const isMissing = error instanceof ProtoshiftError && error.code === "MESSAGE_NOT_FOUND";
    if (isMissing && others.length > 0) return firstFound(schema, others);
    throw error;
  }
}
