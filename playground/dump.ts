/** The bytes of one message in hex, each in the colour of its field. */
import { byId, counted, element, reveal } from "./dom.js";
import type { Field } from "./inspection.js";

const ROW_BYTES = 16;
const SHOWN_BYTES = 2048;

const dump = byId("dump");

/** The fields that are shown, and the elements of each byte with the innermost field that it is part of. */
let shown: Field[] = [];
let cells: { offset: number; field: Field | undefined; elements: HTMLElement[] }[] = [];
let lit: Field | undefined;

export interface Dump {
  bytes: Uint8Array;
  /** The offset in the message of the first of them. */
  start: number;
  /** The message's own length, which may be more. */
  length: number;
  title: string;
  fields: Field[];
  /** The byte at fault. */
  marked?: number;
  classOf(field: Field): string;
}

/** It shows the first bytes, or those around the marked one. */
export function showDump({ bytes, start, length, title, fields, marked = -1, classOf }: Dump): void {
  const past = start + bytes.length;
  const first =
    marked < start + SHOWN_BYTES || marked > past ? start : marked - (marked % ROW_BYTES) - 4 * ROW_BYTES;
  const end = Math.min(past, first + SHOWN_BYTES);
  shown = fields.filter((field) => field.offset < end && field.offset + field.length > first);
  const owners = new Array<Field | undefined>(end - first);
  for (const field of shown)
    owners.fill(field, Math.max(0, field.offset - first), field.offset + field.length - first);
  cells = Array.from(bytes.subarray(first - start, end - start), (byte, index) => {
    const [offset, field] = [first + index, owners[index]];
    const className = field ? `${classOf(field)}${offset < field.valueOffset ? " tag" : ""}` : "";
    const character = byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : "·";
    const hex = element(
      offset === marked ? "mark" : "span",
      { className },
      byte.toString(16).padStart(2, "0"),
    );
    return { offset, field, elements: [hex, element("span", { className }, character)] };
  });
  const rows: HTMLElement[] = [];
  for (let index = 0; index < cells.length; index += ROW_BYTES) {
    const row = cells.slice(index, index + ROW_BYTES);
    const columns = ["hex", "characters"].map((className, kind) =>
      element("span", { className }, ...row.map(({ elements }) => elements[kind])),
    );
    rows.push(
      element(
        "div",
        {},
        element("span", { className: "offset" }, String(first + index).padStart(String(end).length)),
        ...columns,
      ),
    );
  }
  dump.replaceChildren(...rows);
  lit = undefined;
  dump.scrollTop = 0;
  reveal(dump, dump.querySelector("mark") ?? undefined);
  const unknown = fields.filter((field) => field.unknown).length;
  const extent =
    end - first < length
      ? `bytes ${first.toLocaleString("en")} to ${(end - 1).toLocaleString("en")} of ${length.toLocaleString("en")}`
      : counted(length, "byte");
  byId("dump-title").textContent =
    length === 0
      ? ""
      : `${title}: ${extent}${unknown > 0 ? `, with ${counted(unknown, "unknown field")}` : ""}`;
}

export function lightBytes(fields: Field[], reveals: boolean): void {
  [lit] = fields;
  for (const { offset, elements } of cells) {
    const isLit = fields.some((field) => offset >= field.offset && offset < field.offset + field.length);
    for (const one of elements) one.classList.toggle("lit", isLit);
  }
  if (reveals) reveal(dump, dump.querySelector(".lit") ?? undefined);
}

/** Tells of the field under the pointer. With the focus on the dump, the arrow keys go from field to field. */
export function onBytesPointed(point: (field: Field | undefined, reveals: boolean) => void): void {
  dump.addEventListener("pointerover", ({ target }) =>
    point(cells.find(({ elements }) => elements.includes(target as HTMLElement))?.field, false),
  );
  dump.addEventListener("focus", () => point(lit ?? shown[0], false));
  for (const type of ["pointerleave", "blur"]) dump.addEventListener(type, () => point(undefined, false));
  dump.addEventListener("keydown", (event) => {
    const step = /^Arrow(Right|Down)$/.test(event.key) ? 1 : /^Arrow(Left|Up)$/.test(event.key) ? -1 : 0;
    if (step === 0) return;
    event.preventDefault();
    point(shown[shown.indexOf(lit as Field) + step] ?? lit, true);
  });
}
