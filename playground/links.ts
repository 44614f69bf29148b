/** Links the bytes of a record to its JSON, so that pointing at either lights the other. */

import { byId, element } from "./dom.js";
import { lightBytes, onBytesPointed, showDump } from "./dump.js";
import { describeField, type Field, flatten, type Inspection } from "./inspection.js";
import { colourJson, lightJson, onJsonPointed } from "./json-editor.js";
import { keyOf, type Path } from "./json-values.js";
import { bytesOf } from "./payload.js";
import { selectRow } from "./records.js";

const COLOURS = 6;

export interface LinkedRecord {
  /** Its number, if the payload has many. */
  record?: number;
  inspection: Inspection | null;
  /** Where its value is in the JSON. Undefined if it was dropped. */
  place: Path | undefined;
  /** The byte at fault. */
  marked?: number;
}

let records: (LinkedRecord & { fields: Field[] })[] = [];
let current = 0;
/** By the key of a path in the JSON. Neighbours differ, and the fields inside one value share its colour. */
const colours = new Map<string, string>();

export function linkRecords(all: LinkedRecord[], first: number): void {
  records = all.map((record) => ({ ...record, fields: flatten(record.inspection?.fields ?? []) }));
  colours.clear();
  for (const [index, { fields }] of records.entries()) {
    const base = colours.size;
    for (const field of fields) {
      const key = colourKeyOf(field, index);
      if (!colours.has(key)) colours.set(key, `colour-${(colours.size - base) % COLOURS}`);
    }
  }
  colourJson(all[0]?.record !== undefined, (path) => colours.get(keyOf(path)));
  showRecord(first);
}

export function showRecord(index: number): void {
  const { record, inspection, fields = [], marked } = records[index] ?? {};
  current = index;
  showDump({
    bytes: bytesOf(inspection?.bytes ?? "", "base64") ?? new Uint8Array(),
    length: inspection?.length ?? 0,
    start: inspection?.bytesOffset ?? 0,
    title: record === undefined ? "The message" : `Record ${record}`,
    fields,
    marked,
    classOf: (field) => (field.unknown ? "unknown" : (colours.get(colourKeyOf(field, index)) as string)),
  });
  if (record !== undefined) selectRow(index);
  explain(undefined);
}

/** For a payload that cannot be taken apart into records. */
export function showUnlinked(bytes: Uint8Array = new Uint8Array(), marked?: number): void {
  linkRecords([], 0);
  showDump({
    bytes,
    start: 0,
    length: bytes.length,
    title: "The payload",
    fields: [],
    marked,
    classOf: () => "",
  });
}

function pathOf({ path }: Field, index: number): Path | undefined {
  const { place } = records[index];
  return place && path && [...place, ...path];
}

function colourKeyOf(field: Field, index: number): string {
  const path = pathOf(field, index);
  return path ? keyOf(path) : `${index} ${field.offset}`;
}

function explain(field: Field | undefined): void {
  const [title, ...facts] = field ? describeField(field) : [];
  const hint =
    records[current]?.fields.length > 0
      ? "Point at a byte or a value, or use the arrow keys, to see its field."
      : "";
  byId("field").replaceChildren(
    ...(title ? [element("b", {}, title), ...facts.map((fact) => ` · ${fact}`)] : [hint]),
  );
}

onBytesPointed((field, reveals) => {
  lightBytes(field ? [field] : [], reveals);
  lightJson(field && pathOf(field, current), true);
  explain(field);
});

/** Lights the value at a path of the JSON, and its bytes. */
export function lightPath(path: Path = []): void {
  const index = records.findIndex(({ place }) => place && keyOf(path).startsWith(keyOf(place)));
  if (index >= 0 && index !== current) showRecord(index);
  const keys = (records[index]?.fields ?? []).map((field) => keyOf(pathOf(field, index) ?? []));
  const inside = (wanted: string): Field[] =>
    records[index].fields.filter((_, place) => keys[place].startsWith(wanted));
  // A value inside a Struct or an Any has no field of its own, so the nearest that holds it is lit.
  const holder = keys.findLast((key) => key !== "" && keyOf(path).startsWith(key));
  const isInRecord = index >= 0 && path.length > (records[index].place as Path).length;
  let fields = isInRecord ? inside(keyOf(path)) : [];
  if (isInRecord && fields.length === 0 && holder) fields = inside(holder);
  lightBytes(fields, true);
  lightJson(isInRecord ? path : undefined, false);
  explain(fields[0]);
}

onJsonPointed(lightPath);
