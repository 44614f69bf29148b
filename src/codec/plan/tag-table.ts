import { LAST_FIELD_NUMBER } from "../../common/varint.js";
import { tagOf, Wire } from "../wire.js";
import { Kind, Shape, type Slot } from "./plan.js";

/** All that the scan needs to know of a tag, packed into one integer. 0 is a tag that the message lacks. */
export const enum Entry {
  /** The low five bits: 0, or a bit number that the members of a oneof share. Oneofs may share one too. */
  OneofBits = 31,
  /** The value is a column's and needs no look before it is printed. */
  Plain = 1 << 5,
  /** The tag is the message's, but the value is not converted or is a closed enum's. */
  Special = 1 << 6,
  /** With the slot's index above it, this makes a rank that rises through a well-ordered message. */
  Single = 1 << 7,
  RankShift = 7,
  IndexShift = 8,
}

export interface TagTable {
  /** Entries by tag, for the small field numbers. */
  readonly near: Int32Array;
  readonly far: ReadonlyMap<number, number>;
  readonly byNumber: ReadonlyMap<number, Slot>;
  readonly isMessageSet: boolean;
}

/** Numbers up to this, and further in proportion to the fields, are looked up by index. */
const NEAR_NUMBERS = 160;

export function compileTags(slots: readonly Slot[], columnCount: number, isMessageSet: boolean): TagTable {
  const reach = NEAR_NUMBERS + 4 * slots.length;
  const lastNear = slots.reduce((last, { number }) => (number <= reach ? Math.max(last, number) : last), 0);
  const near = new Int32Array((lastNear + 1) << 3);
  const far = new Map<number, number>();
  for (const slot of slots) {
    if (slot.number > LAST_FIELD_NUMBER) continue;
    const isPlain = slot.index < columnCount && !slot.enum?.closed;
    const entry =
      (slot.index << Entry.IndexShift) |
      (slot.shape === Shape.Single ? Entry.Single : 0) |
      (isPlain ? Entry.Plain : Entry.Special) |
      (slot.oneof < 0 ? 0 : 1 + (slot.oneof % Entry.OneofBits));
    // A parser takes a list of numbers packed or not, whichever way it is declared.
    const isPackable = slot.shape === Shape.List && slot.kind < Kind.String;
    for (const wire of isPackable ? [slot.wire, Wire.Length] : [slot.wire]) {
      if (slot.number <= lastNear) near[tagOf(slot.number, wire)] = entry;
      else far.set(tagOf(slot.number, wire), entry);
    }
  }
  return { near, far, byNumber: new Map(slots.map((slot) => [slot.number, slot])), isMessageSet };
}
