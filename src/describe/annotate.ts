import type { InspectedField } from "../codec/index.js";
import { typeNameOf, wireOf } from "../codec/plan/kinds.js";
import { JsonForm, Kind, layoutOf, type MessagePlan, Shape, type Slot } from "../codec/plan/plan.js";
import { readVarint } from "../common/varint.js";

export type Path = (string | number)[];

interface AnnotatedField extends InspectedField {
  name?: string;
  type?: string;
  path?: Path;
  /** The message has no such field, or has it with another wire type. */
  unknown?: true;
  /** The elements of a packed list. */
  elements?: { offset: number; length: number; path: Path }[];
}

const LENGTH_WIRE_TYPE = wireOf(Kind.Bytes);

/** More than anybody points at. */
const MAX_ELEMENTS = 10_000;

/** Where some fields are in the JSON. */
export interface Place {
  /** Of the message that they are fields of. */
  plan: MessagePlan;
  path: Path;
  /** By the name of a list of that message: how many of its elements come before them. */
  earlier: Map<string, number>;
}

export function annotate(fields: InspectedField[], { plan, path, earlier }: Place, message: Buffer): void {
  const lengths = [...earlier].map(([name, length]) => [JSON.stringify([...path, name]), length] as const);
  new Annotator(message, new Map(lengths)).annotate(fields, plan, path);
}

/** The key of a map's entry, as the JSON has it. The offsets of its fields count in `message`. */
export function keyOfEntry(fields: InspectedField[] | undefined, map: Slot, message: Buffer): string {
  const [key] = layoutOf(map.message as MessagePlan).slots;
  const field = fields?.findLast(({ number }) => number === key.number);
  if (field === undefined) return key.defaultJson.replaceAll('"', "");
  if (key.kind === Kind.String)
    return message.toString("utf8", field.valueOffset, field.offset + field.length);
  // An inspection reads a varint as each of its 64-bit types.
  const type = typeNameOf(key);
  return `${field.readings[type] ?? field.readings[type.replace("32", "64")]}`;
}

class Annotator {
  private elementsLeft = MAX_ELEMENTS;

  /** `lengths` says how many elements each list has had so far, by its path. */
  constructor(
    private readonly message: Buffer,
    private readonly lengths: Map<string, number>,
  ) {}

  /** With `isOneValue`, the JSON has no members for the fields: they are a Timestamp's, say, or a map entry's. */
  annotate(
    fields: AnnotatedField[],
    plan: MessagePlan,
    path: Path,
    isOneValue = plan.form !== JsonForm.Object,
  ): void {
    const { byNumber } = layoutOf(plan).tags;
    for (const field of fields) {
      const slot = byNumber.get(field.number);
      const isPacked =
        slot?.shape === Shape.List && slot.kind < Kind.String && field.wireType === LENGTH_WIRE_TYPE;
      if (slot === undefined || (field.wireType !== slot.wire && !isPacked)) {
        field.unknown = true;
        continue;
      }
      const own = isOneValue ? path : [...path, slot.name];
      Object.assign(field, {
        name: slot.name,
        type: typeNameOf(slot),
        path: isPacked ? own : this.pathOf(field, slot, own),
      });
      if (isPacked) field.elements = this.elementsOf(field, slot, own);
      if (slot.message === undefined) field.fields = undefined;
      else
        this.annotate(
          field.fields ?? [],
          slot.message,
          field.path as Path,
          slot.shape === Shape.Map || undefined,
        );
    }
  }

  private pathOf(field: InspectedField, slot: Slot, own: Path): Path {
    if (slot.shape === Shape.Single) return own;
    return [
      ...own,
      slot.shape === Shape.List ? this.nextIndex(own) : keyOfEntry(field.fields, slot, this.message),
    ];
  }

  private nextIndex(list: Path): number {
    const key = JSON.stringify(list);
    const index = this.lengths.get(key) ?? 0;
    this.lengths.set(key, index + 1);
    return index;
  }

  private elementsOf(
    { offset, length, valueOffset }: InspectedField,
    { kind }: Slot,
    list: Path,
  ): AnnotatedField["elements"] {
    const elements: AnnotatedField["elements"] = [];
    const limit = offset + length;
    const size =
      wireOf(kind) === wireOf(Kind.Float) ? 4 : wireOf(kind) === wireOf(Kind.Double) ? 8 : undefined;
    for (let pos = valueOffset; pos < limit && this.elementsLeft-- > 0; ) {
      const end = Math.min(limit, size ? pos + size : (readVarint(this.message, pos, limit)?.end ?? limit));
      elements.push({ offset: pos, length: end - pos, path: [...list, this.nextIndex(list)] });
      pos = end;
    }
    return elements;
  }
}
