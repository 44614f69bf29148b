/** The view of a payload that has no schema. */
import type { Problem } from "./api.js";
import { element } from "./dom.js";

interface Field {
  number: number;
  wireType: number;
  offset: number;
  readings: Record<string, unknown>;
  fields?: Field[];
}

export interface Inspection {
  fields: Field[];
  error?: Problem;
}

const WIRE_TYPES = ["VARINT", "I64", "LEN", "GROUP", "", "I32"];
const MAX_SHOWN = 200;

export function treeOf(fields: Field[]): HTMLElement {
  const items = fields.slice(0, MAX_SHOWN).map(({ number, wireType, offset, readings, fields: inner }) => {
    const meanings = Object.entries(readings).map(
      ([type, value]) => `${type} ${type === "string" ? JSON.stringify(value) : value}`,
    );
    const place = element("small", {}, ` ${WIRE_TYPES[wireType]} at byte ${offset} `);
    // Short text often reads as a message too, by chance.
    const below = inner && !("string" in readings) ? [treeOf(inner)] : [];
    return element("li", {}, element("b", {}, `#${number}`), place, meanings.join(" · "), ...below);
  });
  if (fields.length > MAX_SHOWN) {
    items.push(element("li", { className: "note" }, `and ${fields.length - MAX_SHOWN} more`));
  }
  return element("ul", {}, ...items);
}
