/** The view of a payload that has no schema. */
import { element } from "./dom.js";
import { type Field, fieldsInside, type Inspection, WIRE_TYPES } from "./inspection.js";

const MAX_SHOWN = 1000;

export function treesOf(inspections: (Inspection | null)[]): HTMLElement[] {
  const room = { left: MAX_SHOWN };
  return inspections.map((inspection) => treeOf(inspection?.fields ?? [], room));
}

function treeOf(fields: Field[], room: { left: number }): HTMLElement {
  const list = element("ul");
  for (const [index, field] of fields.entries()) {
    if (room.left-- <= 0) {
      list.append(element("li", { className: "note" }, `and ${fields.length - index} more`));
      break;
    }
    const { number, wireType, offset, readings } = field;
    const meanings = Object.entries(readings).map(
      ([type, value]) => `${type} ${type === "string" ? JSON.stringify(value) : value}`,
    );
    const place = element("small", {}, ` ${WIRE_TYPES[wireType]} at byte ${offset} `);
    const inside = fieldsInside(field);
    list.append(
      element(
        "li",
        {},
        element("b", {}, `#${number}`),
        place,
        meanings.join(" · "),
        inside.length > 0 ? treeOf(inside, room) : "",
      ),
    );
  }
  return list;
}
