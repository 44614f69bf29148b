/** Finds where a place in a message's JSON lies in its bytes, without reading what is inside the fields before it. */
import { BinaryReader, WireType } from "@bufbuild/protobuf/wire";
import { inspectMessage } from "../codec/index.js";
import {
  JsonForm,
  Kind,
  layoutOf,
  type MessagePlan,
  Shape,
  type Slot,
  valueSlotOf,
} from "../codec/plan/plan.js";
import { ProtoshiftError, quote } from "../common/errors.js";
import { keyOfEntry, type Path, type Place } from "./annotate.js";

/** The rest of a message, from one of its fields on. */
export interface MessageRest extends Place {
  start: number;
  end: number;
}

interface FieldBounds {
  number: number;
  start: number;
  /** Of what is inside, for a field that has a length. */
  contentStart: number | undefined;
  end: number;
}

const STEP = /\.?([^.[\]]+)|\[(\d+)\]|\[("(?:[^"\\\p{Cc}]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*")\]/guy;

/** Reads a path as errors write it: `orders[2].labels["a b"]`. */
export function parsePath(text: string): Path {
  const steps = [...text.matchAll(STEP)];
  if (steps.map(([whole]) => whole).join("") !== text)
    throw new ProtoshiftError("INVALID_OPTION", `${quote(text)} is not a path such as orders[2].sku.`);
  return steps.map(([, name, index, key]) => name ?? (index ? Number(index) : JSON.parse(key)));
}

/** The field at the path or, if the bytes have none for it, the nearest that holds it. */
export function locate(message: Buffer, plan: MessagePlan, wanted: Path): MessageRest {
  let found: MessageRest = { plan, path: [], earlier: new Map(), start: 0, end: message.length };
  for (let inside: MessageRest | undefined = found; inside && inside.path.length < wanted.length; ) {
    const [name, member]: Path = wanted.slice(inside.path.length);
    const slot: Slot | undefined = layoutOf(inside.plan).slots.find(
      (one) => one.name === name || one.field.name === name,
    );
    const field: FieldBounds | undefined = slot && fieldOf(message, inside, slot, member);
    if (slot === undefined || field === undefined) break;
    found = { ...inside, start: field.start };
    inside = messageIn(message, field, slot, [
      ...inside.path,
      slot.name,
      ...(slot.shape === Shape.Single ? [] : [member]),
    ]);
  }
  return found;
}

/** `member` is an index or a key, and without one it is the first. It counts what it passes in `earlier`. */
function fieldOf(
  message: Buffer,
  inside: MessageRest,
  slot: Slot,
  member: Path[number] | undefined,
): FieldBounds | undefined {
  const { byNumber } = layoutOf(inside.plan).tags;
  const passed = new Map<string, number>();
  const isWanted = ({ contentStart, end }: FieldBounds): boolean => {
    if (member === undefined || slot.shape === Shape.Single) return true;
    // A packed list is shown from its start.
    if (slot.shape === Shape.List)
      return (
        (slot.kind < Kind.String && contentStart !== undefined) || (passed.get(slot.name) ?? 0) === member
      );
    const entry = message.subarray(contentStart, end);
    return keyOfEntry(inspectMessage(entry, inside.plan.rules.limits).fields, slot, entry) === `${member}`;
  };
  for (const field of fieldsBetween(message, inside.start, inside.end)) {
    if (field.number === slot.number && isWanted(field)) {
      inside.earlier = passed;
      return field;
    }
    const name = byNumber.get(field.number)?.name;
    if (name !== undefined) passed.set(name, (passed.get(name) ?? 0) + 1);
  }
  return undefined;
}

/** The message that a field holds, if its JSON is an object of its fields. */
function messageIn(message: Buffer, field: FieldBounds, slot: Slot, path: Path): MessageRest | undefined {
  const { message: plan, number } = valueSlotOf(slot);
  const value =
    slot.shape === Shape.Map
      ? [...fieldsBetween(message, field.contentStart ?? field.end, field.end)].findLast(
          (one) => one.number === number,
        )
      : field;
  if (plan?.form !== JsonForm.Object || value?.contentStart === undefined) return undefined;
  return { plan, path, earlier: new Map(), start: value.contentStart, end: value.end };
}

/** It ends where the bytes are malformed, which the inspection then tells of. */
function* fieldsBetween(message: Buffer, from: number, to: number): Generator<FieldBounds> {
  const reader = new BinaryReader(message.subarray(from, to));
  try {
    while (reader.pos < reader.len) {
      const start = from + reader.pos;
      const [number, wireType] = reader.tag();
      const content =
        wireType === WireType.LengthDelimited ? reader.bytes() : void reader.skip(wireType, number);
      const end = from + reader.pos;
      yield { number, start, contentStart: content && end - content.length, end };
    }
  } catch {
    return;
  }
}
