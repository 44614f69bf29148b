/** Whether data and callers of one version of a schema keep working with the next. */
import type { DescEnum, DescMessage } from "@bufbuild/protobuf";
import { nestedTypes } from "@bufbuild/protobuf/reflect";
import { addTo } from "../../common/collections.js";
import type { BreakingChange } from "../../common/errors.js";
import type { Field } from "../../common/fields.js";
import { rootFilesOf } from "../header-lookup.js";
import { NumberRanges } from "../link/number-ranges.js";
import type { LinkedSchema } from "../schema.js";
import { fieldChanges, isRequired } from "./field-changes.js";

/** The first is the default. */
export const COMPATIBILITIES = ["wire", "json", "none"] as const;

export type Compatibility = (typeof COMPATIBILITIES)[number];

const MAX_CHANGES = 1000;

export function breakingChanges(
  last: LinkedSchema,
  next: LinkedSchema,
  compatibility: Compatibility,
): BreakingChange[] {
  const changes: BreakingChange[] = [];
  if (compatibility === "none") return changes;
  for (const change of changesOf(last, next, compatibility === "json")) {
    if (changes.push(change) === MAX_CHANGES) break;
  }
  return changes;
}

/** Types are matched by their full names, whatever file they are in. */
function* changesOf(last: LinkedSchema, next: LinkedSchema, withJson: boolean): Generator<BreakingChange> {
  const entryPoints = entryPointsOf(last);
  for (const type of last.files.flatMap((file) => [...nestedTypes(file)])) {
    if (type.kind === "message") {
      const successor = next.messageNamed(type.typeName);
      if (successor) yield* messageChanges(type, successor, withJson);
      else if (entryPoints.has(type))
        yield { field: type.typeName, reason: "The message was removed, and callers may name it." };
    } else if (type.kind === "enum") {
      const successor = next.registry.getEnum(type.typeName);
      if (successor) yield* enumChanges(type, successor, withJson);
    } else if (type.kind === "extension") {
      const successor = next.registry.getExtensionFor(type.extendee, type.number);
      if (successor) yield* changesOfField(type, successor, withJson);
    }
  }
}

/** The top-level messages of the root files that no other message holds. The loss of another shows in a field. */
function entryPointsOf(schema: LinkedSchema): Set<DescMessage> {
  const messages = new Set(rootFilesOf(schema).flatMap((file) => file.messages));
  for (const holder of schema.messages()) {
    for (const { message } of holder.fields) if (message && message !== holder) messages.delete(message);
  }
  return messages;
}

function* changesOfField(last: Field, next: Field, withJson: boolean): Generator<BreakingChange> {
  for (const reason of fieldChanges(last, next, withJson)) yield { field: fullNameOf(last), reason };
}

function* messageChanges(last: DescMessage, next: DescMessage, withJson: boolean): Generator<BreakingChange> {
  const reserved = new Reservations(next, withJson);
  const successors = new Map(next.fields.map((field) => [field.number, field]));
  for (const field of last.fields) {
    const successor = successors.get(field.number);
    successors.delete(field.number);
    if (successor) yield* changesOfField(field, successor, withJson);
    else if (isRequired(field))
      yield { field: fullNameOf(field), reason: "It was required, and was removed." };
    else yield* reserved.checkRemoval(fullNameOf(field), field);
  }
  for (const added of successors.values()) {
    if (isRequired(added))
      yield { field: fullNameOf(added), reason: "It is new and required, so earlier data lacks it." };
  }
  yield* reserved.checkKept(last);
  if (!last.proto.options?.messageSetWireFormat !== !next.proto.options?.messageSetWireFormat)
    yield { field: last.typeName, reason: "Its option message_set_wire_format changed." };
}

function* enumChanges(last: DescEnum, next: DescEnum, withJson: boolean): Generator<BreakingChange> {
  const reserved = new Reservations(next, withJson);
  const namesOfNumber = new Map<number, string[]>();
  for (const { name, number } of next.values) addTo(namesOfNumber, number, name);
  const kept = new Set(next.values.map(({ name, number }) => `${name} ${number}`));
  for (const value of last.values) {
    const field = `${last.typeName}.${value.name}`;
    const names = namesOfNumber.get(value.number);
    if (names === undefined) yield* reserved.checkRemoval(field, value);
    else if (withJson && !kept.has(`${value.name} ${value.number}`))
      yield { field, reason: `Its name changed from ${value.name} to ${names[0]}.` };
  }
  yield* reserved.checkKept(last);
}

/** What a type reserves. That keeps a later version from giving old data a new meaning. */
class Reservations {
  private readonly numbers: NumberRanges;
  private readonly names: Set<string>;

  constructor(
    { kind, proto }: DescMessage | DescEnum,
    private readonly withJson: boolean,
  ) {
    this.numbers = new NumberRanges(proto.reservedRange, kind === "enum");
    this.names = new Set(proto.reservedName);
  }

  *checkRemoval(
    field: string,
    { name, number }: { name: string; number: number },
  ): Generator<BreakingChange> {
    if (!this.numbers.has(number))
      yield { field, reason: `It was removed, and its number ${number} is not reserved.` };
    if (this.withJson && !this.names.has(name))
      yield { field, reason: "It was removed, and its name is not reserved." };
  }

  *checkKept({ kind, proto, typeName: field }: DescMessage | DescEnum): Generator<BreakingChange> {
    for (const { start, end } of proto.reservedRange) {
      const final = kind === "enum" ? end : end - 1;
      if (this.numbers.hasAll(start, final)) continue;
      yield {
        field,
        reason: `It no longer reserves ${start === final ? `the number ${start}` : `all of ${start} to ${final}`}.`,
      };
    }
    for (const name of proto.reservedName) {
      if (!this.names.has(name)) yield { field, reason: `It no longer reserves the name ${name}.` };
    }
  }
}

function fullNameOf(field: Field): string {
  return field.kind === "extension" ? field.typeName : `${field.parent.typeName}.${field.name}`;
}
