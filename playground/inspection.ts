/** What `/inspect` says of one record with `annotate`. */
import type { Problem } from "./api.js";
import { type Path, textOfPath } from "./json-values.js";

export interface Field {
  number: number;
  wireType: number;
  offset: number;
  length: number;
  valueOffset: number;
  readings: Record<string, unknown>;
  fields?: Field[];
  name?: string;
  type?: string;
  path?: Path;
  unknown?: true;
  elements?: { offset: number; length: number; path: Path }[];
}

export interface Inspection {
  length: number;
  /** Some of the message in base64, from its start or from `bytesOffset`. */
  bytes?: string;
  bytesOffset?: number;
  fields: Field[];
  error?: Problem;
}

export const WIRE_TYPES = ["VARINT", "I64", "LEN", "GROUP", "", "I32"];

/** Short text often reads as a message too, by chance. */
export function fieldsInside({ fields, readings, type, unknown }: Field): Field[] {
  return unknown || (type === undefined && "string" in readings) ? [] : (fields ?? []);
}

/** Every field and every element of a packed list, each before those inside it. */
export function flatten(fields: Field[]): Field[] {
  return fields.flatMap((field) => {
    const { elements = [], ...rest } = field;
    const asField = (one: (typeof elements)[number]): Field => ({ ...rest, ...one, valueOffset: one.offset });
    return [field, ...elements.map(asField), ...flatten(fieldsInside(field))];
  });
}

export function describeField({
  path,
  name,
  unknown,
  number,
  type,
  wireType,
  offset,
  length,
}: Field): string[] {
  // The fields of a Timestamp or of a map's entry have no path of their own.
  const inner = path && name && !path.includes(name) ? ` (${name})` : "";
  const title = path ? textOfPath(path) + inner : unknown ? "Unknown field" : "Field";
  const bytes = length === 1 ? `byte ${offset}` : `bytes ${offset}–${offset + length - 1}`;
  return [
    title,
    `field ${number}`,
    type ?? "",
    `wire type ${wireType} (${WIRE_TYPES[wireType]})`,
    bytes,
  ].filter(Boolean);
}
