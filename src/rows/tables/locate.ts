/** Finds the column at a path in a table, and puts another in its place. */

import { ProtoshiftError, quote } from "../../common/errors.js";
import { suggest } from "../../common/suggest.js";
import {
  type Column,
  nameOfType,
  type Table,
  tableAsStruct,
  type Values,
  vectorOf,
} from "../../common/table.js";
import { stepsOfPath } from "../cells.js";

/** The column that `data.column` names. */
export interface DataColumn extends Values {
  /** For each value, the table's row that it is in. -1 if it is null, or inside a null. */
  rows: Int32Array;
  /** The column `headers` beside it. */
  headers?: Values;
  /** The whole table as a struct, with these values in place of the located ones. */
  replacedBy(values: Values): Values;
}

/** With `keepsList`, the innermost list at the path is the cell. Otherwise its elements are. */
export function locateColumn(table: Table, path: string, keepsList: boolean): DataColumn {
  function descend(found: DataColumn, steps: string[]): DataColumn {
    const { column, vector } = found;
    const { type, children } = column;
    const isCell = type.id !== "list" || (keepsList && children[0].type.id !== "list");
    const rows = vector.valid
      ? found.rows.map((row, index) => (vector.valid?.[index] ? row : -1))
      : found.rows;
    if (steps.length === 0 && isCell) return { ...found, rows };
    const place =
      type.id === "list" ? 0 : type.id === "map" && steps[0] === "*" ? 1 : placeOf(steps[0], column, path);
    const inner = vector.children[place];
    const beside = type.id === "struct" ? children.findIndex(({ name }) => name === "headers") : -1;
    return descend(
      {
        column: children[place],
        vector: inner,
        rows: type.id === "struct" ? rows : rowsOfElements(rows, vector.offsets, inner.length),
        headers: beside < 0 ? undefined : { column: children[beside], vector: vector.children[beside] },
        replacedBy: (values) =>
          found.replacedBy({
            column: {
              ...column,
              children: children.with(place, { ...values.column, name: children[place].name }),
            },
            vector: vectorOf(vector.length, {
              ...vector,
              children: vector.children.with(place, values.vector),
            }),
          }),
      },
      type.id === "list" ? steps : steps.slice(1),
    );
  }

  const root: DataColumn = {
    ...tableAsStruct(table),
    rows: new Int32Array(table.length).map((_, row) => row),
    replacedBy: (values) => values,
  };
  return descend(root, table.columns.some(({ name }) => name === path) ? [path] : stepsOfPath(path));
}

function placeOf(step: string, { type, children }: Column, path: string): number {
  const names = type.id === "struct" ? children.map(({ name }) => name) : [];
  const alike = names.filter((name) => name.trim().toLowerCase() === step.toLowerCase());
  const place = names.indexOf(alike.length === 1 ? alike[0] : step);
  if (place >= 0) return place;
  throw new ProtoshiftError("COLUMN_MISMATCH", `The table has no column ${quote(path)}.`, {
    path,
    hint: suggest(step, names),
  });
}

function rowsOfElements(rows: Int32Array, offsets: Int32Array, length: number): Int32Array {
  const inner = new Int32Array(length).fill(-1);
  for (let index = 0; index < rows.length; index++)
    inner.fill(rows[index], offsets[index], offsets[index + 1]);
  return inner;
}

export function wrongColumnType({ name, type }: Column, reason: string): ProtoshiftError {
  return new ProtoshiftError(
    "COLUMN_MISMATCH",
    `The column ${quote(name)} is ${nameOfType(type)}, ${reason}.`,
    { path: name },
  );
}
