/** Finds the message that a record's header means. */

import type { DescFile, DescMessage } from "@bufbuild/protobuf";
import type { DescriptorProto } from "@bufbuild/protobuf/wkt";
import { lowestBy } from "../common/collections.js";
import { ProtoshiftError, quote, unlessRefused } from "../common/errors.js";
import type { RecordHeader } from "../payload/headers/header.js";
import type { PayloadOptions } from "../payload/options.js";
import { ambiguous, findMessage, MAX_CANDIDATES } from "./lookup.js";
import type { LinkedSchema } from "./schema.js";

/** Without one, a map's entry counts if a registry's text spells it out, as it does for Confluent's own reader. */
type Counting = PayloadOptions["confluentIndexes"];

/** The likeliest first. There are several only where indexes can be counted in several ways, and none if it does not say. */
export function messagesOfHeader(
  schema: LinkedSchema,
  header: RecordHeader,
  counting: Counting,
): DescMessage[] {
  const { indexes, sortedIndex, name, kind } = header;
  if (name !== undefined) {
    const atIndexes = indexes && unlessRefused(() => messagesAtIndexes(schema, indexes, counting));
    return [atIndexes?.find((message) => message.name === name) ?? topLevelMessage(schema, name)];
  }
  if (indexes) return messagesAtIndexes(schema, indexes, counting);
  if (sortedIndex !== undefined) return [messageAtSortedIndex(schema, sortedIndex)];
  return kind ? [messageOfKind(schema, kind)] : [];
}

/** The files that no other imports. */
export function rootFilesOf({ files }: LinkedSchema): DescFile[] {
  const imported = new Set(files.flatMap((file) => file.dependencies));
  return files.filter((file) => !imported.has(file));
}

/** The file that indexes count in. One that has no messages of its own stands for what it imports publicly. */
export function rootFileOf(schema: LinkedSchema): DescFile {
  const roots = rootFilesOf(schema);
  if (roots.length !== 1) {
    throw new ProtoshiftError(
      roots.length === 0 ? "INVALID_REQUEST" : "AMBIGUOUS_MESSAGE",
      `Message indexes need a schema with one root file, and this has ${roots.length}.`,
      {
        candidates: roots.slice(0, MAX_CANDIDATES).map(({ proto }) => proto.name),
        hint: "Name the message with the parameter message.",
      },
    );
  }
  let [file] = roots;
  while (file.messages.length === 0 && file.proto.publicDependency.length > 0)
    file = file.dependencies[file.proto.publicDependency[0]];
  return file;
}

function messagesAtIndexes(schema: LinkedSchema, indexes: number[], counting: Counting): DescMessage[] {
  const file = rootFileOf(schema);
  const follow = (way: Counting): DescMessage[] => {
    let message: DescMessage | undefined = file.messages[indexes[0]];
    for (const index of indexes.slice(1)) message = message && nestedIn(schema, message, way)[index];
    return message ? [message] : [];
  };
  const others = (["skip-maps", "count-maps"] as const).flatMap(follow);
  const found = counting ? follow(counting) : [...new Set([...follow(undefined), ...others])];
  if (found.length > 0) return found;
  const other = counting === "skip-maps" ? "count-maps" : "skip-maps";
  throw new ProtoshiftError(
    "MESSAGE_NOT_FOUND",
    `${file.proto.name} has no message at the indexes [${indexes}].`,
    {
      hint: others[0] && `With confluent.indexes=${other} they mean ${others[0].typeName}.`,
    },
  );
}

/** The inverse of `messagesAtIndexes`. */
export function indexesOf(schema: LinkedSchema, message: DescMessage, counting: Counting): number[] {
  const { parent, file } = message;
  return parent
    ? [...indexesOf(schema, parent, counting), nestedIn(schema, parent, counting).indexOf(message)]
    : [file.messages.indexOf(message)];
}

/** A map's entry, where it counts, leaves a gap. */
function nestedIn(schema: LinkedSchema, outer: DescMessage, counting: Counting): (DescMessage | undefined)[] {
  const byName = new Map(outer.nestedMessages.map((message) => [message.name, message]));
  const counts = (entry: string): boolean =>
    counting
      ? counting === "count-maps"
      : schema.registration?.spelledOutEntries.includes(`${outer.typeName}.${entry}`) === true;
  return outer.proto.nestedType
    .filter(({ name }) => byName.has(name) || counts(name))
    .map(({ name }) => byName.get(name));
}

/** Glue's serializer counts the entries of maps too. */
function messageAtSortedIndex(schema: LinkedSchema, index: number): DescMessage {
  const { proto } = rootFileOf(schema);
  const namesIn = (messages: DescriptorProto[], scope: string): string[] =>
    messages.flatMap(({ name, nestedType }) => [scope + name, ...namesIn(nestedType, `${scope}${name}.`)]);
  const name = namesIn(proto.messageType, proto.package && `${proto.package}.`).sort()[index];
  const message = name === undefined ? undefined : schema.registry.getMessage(name);
  if (message) return message;
  throw new ProtoshiftError("MESSAGE_NOT_FOUND", `${proto.name} has no message at the index ${index}.`);
}

/** Apicurio looks a name up among the top-level messages of the root file. Only if none has it is it looked for further. */
function topLevelMessage(schema: LinkedSchema, name: string): DescMessage {
  const named = rootFilesOf(schema).flatMap(({ messages }) =>
    messages.filter((message) => message.name === name),
  );
  return named.length === 1 ? named[0] : findMessage(schema, name);
}

const API_VERSION = /^v\d+((alpha|beta)\d+)?$/;

/**
 * A Role of `rbac.authorization.k8s.io/v1` is in a package that ends in `rbac.v1`. Groups and versions have kinds of one
 * name whose fields differ, so a package that says another group or version is never taken.
 */
function messageOfKind(
  schema: LinkedSchema,
  { apiVersion, name }: NonNullable<RecordHeader["kind"]>,
): DescMessage {
  const [version, group = "core"] = apiVersion.split("/").reverse();
  const labels = group.replaceAll("-", "").split(".");
  const groupNames = group.endsWith(".k8s.io") ? [labels[0], labels[1] + labels[0]] : labels;
  const rankOf = ({ file }: DescMessage): number => {
    const [last, before] = file.proto.package.replaceAll("_", "").split(".").reverse();
    if (last === version && groupNames.includes(before)) return groupNames.indexOf(before);
    // Status, WatchEvent and the like belong to every group.
    const saysNoOther =
      !API_VERSION.test(last) || (last === version && before === undefined) || before === "meta";
    return saysNoOther ? labels.length + 1 : Infinity;
  };
  const namesakes = schema
    .messages()
    .filter((message) => message.name === name && message.parent === undefined);
  const fitting = lowestBy(namesakes, rankOf).filter((message) => rankOf(message) < Infinity);
  if (fitting.length === 1) return fitting[0];
  const names = (messages: DescMessage[]): string[] => messages.map(({ typeName }) => typeName);
  const wanted = `${name} of ${apiVersion}`;
  if (fitting.length > 1)
    throw ambiguous(wanted, names(fitting), "Name the message with the parameter message.");
  throw new ProtoshiftError("MESSAGE_NOT_FOUND", `There is no message for the kind ${quote(wanted)}.`, {
    hint:
      namesakes[0] &&
      `${namesakes[0].typeName} is of another group or version. Add the file of this one to the schema.`,
  });
}
