/** Finds the columns of a table for JSON or CSV records, from the first of them. */
import type { Members, Outline } from "../../codec/index.js";
import { namesOf } from "../../common/option.js";
import { checkColumnCount, DUMMY_COLUMN } from "../../common/table.js";
import { isUnicode, readScalar, SCALAR_TYPES, type ScalarName } from "./scalar-types.js";

/**
 * A column, as plain data. The objects and arrays that the path of `data.column` leads through are structs, maps and
 * lists, with the cell at their end. A list has one child, and so has a map, whose keys are strings.
 */
export interface InferredColumn {
  name: string;
  kind: ScalarName | "cell" | "struct" | "list" | "map";
  children: InferredColumn[];
}

/** What the values of one column have shown so far. */
class Evidence {
  /** Set by the first value that the path leads to or through. A later value of another form has no place. */
  form: "cell" | "struct" | "list" | "map" | undefined = undefined;
  /** The types that hold every other value. Undefined while all have been null. */
  scalars: ScalarName[] | undefined = undefined;
  readonly children = new Map<string, Evidence>();
}

/** The name under which a list's elements and a map's values are kept. */
const ITEM = "item";

/** The root, which is a struct. It has the path `steps` even if no record does. */
export function inferColumns(records: Iterable<Outline>, steps: string[], isCsv: boolean): InferredColumn {
  let columnCount = 0;

  function childOf({ children }: Evidence, name: string): Evidence {
    if (!children.has(name)) {
      checkColumnCount(++columnCount, "The records have too many different keys for a table.");
      children.set(name, new Evidence());
    }
    return children.get(name) as Evidence;
  }

  function note(column: Evidence, value: Outline): void {
    if (typeof value === "string") {
      if (readScalar("bool", value, isCsv) === null) return;
      column.scalars = (column.scalars ?? namesOf(SCALAR_TYPES)).filter(
        (name) => readScalar(name, value, isCsv) !== undefined,
      );
      return;
    }
    const form = formOf(value, column === root);
    column.form ??= form;
    if (column.form !== form || typeof value === "number") return;
    if (form === "struct") noteMembers(column, value as Members);
    else for (const item of Array.isArray(value) ? value : value.values) note(childOf(column, ITEM), item);
  }

  function noteMembers(struct: Evidence, { keys, values }: Members): void {
    for (const [place, key] of keys.entries()) if (isUnicode(key)) note(childOf(struct, key), values[place]);
  }

  function addPath(column: Evidence, [step, ...rest]: string[]): void {
    column.form ??= step === undefined ? "cell" : step === "*" ? "map" : "struct";
    const { form, children } = column;
    if (form === "list") addPath(childOf(column, ITEM), step === undefined ? [] : [step, ...rest]);
    else if (form === "map") addPath(childOf(column, ITEM), rest);
    else if (form === "struct" && step === "*") for (const child of children.values()) addPath(child, rest);
    // The header of a CSV has the column, perhaps in another case.
    else if (form === "struct" && !(isCsv && children.size > 0)) addPath(childOf(column, step), rest);
  }

  const root = new Evidence();
  root.form = "struct";
  for (const record of records) note(root, record);
  addPath(root, steps);
  if (root.children.size === 0) childOf(root, DUMMY_COLUMN);
  return columnOf("", root);
}

/** A table's row is always a struct, also where the path starts with `*`. */
export function formOf(value: Exclude<Outline, string>, isRow: boolean): NonNullable<Evidence["form"]> {
  if (typeof value === "number") return "cell";
  return Array.isArray(value) ? "list" : value.isMap && !isRow ? "map" : "struct";
}

function columnOf(name: string, { form, scalars, children }: Evidence): InferredColumn {
  return {
    name,
    kind: form ?? scalars?.[0] ?? "string",
    children: [...children].map(([key, child]) => columnOf(key, child)),
  };
}
