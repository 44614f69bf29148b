/** Many records as a table, from the lines of a decode with `report`. */
import type { Problem } from "./api.js";
import { byId, counted, element } from "./dom.js";
import { unquoted, valuesIn } from "./json-values.js";

export const MAX_ROWS = 100;
const MAX_COLUMNS = 30;
const MAX_CELL_LENGTH = 120;

export interface Row {
  /** By the name of the column. A record that is no object has one, without a name. */
  cells: Map<string, string>;
  error: Problem | undefined;
  isNull: boolean;
}

export function rowOf(line: string): Row {
  const { value, errors } = JSON.parse(line);
  const isObject = value !== null && typeof value === "object" && !Array.isArray(value);
  const members = valuesIn(line).filter(
    ({ path }) => path[0] === "value" && path.length === (isObject ? 2 : 1),
  );
  const cells = new Map(
    members.map(({ path, valueStart, end }) => [`${path[1] ?? ""}`, unquoted(line.slice(valueStart, end))]),
  );
  return { cells: value === null ? new Map() : cells, error: errors[0], isNull: value === null };
}

/** `headers` are those of the reply that the rows are the start of. */
export function showRecords(rows: Row[], headers: Headers, choose: (index: number) => void): void {
  const columns = [...new Set(rows.flatMap(({ cells }) => [...cells.keys()]))].slice(0, MAX_COLUMNS);
  const head = element("tr", {}, ...["#", ...columns].map((name) => element("th", { scope: "col" }, name)));
  const body = rows.map(({ cells, error, isNull }, index) => {
    const remark = error ? `${error.code}${error.path ? ` in ${error.path}` : ""}: ${error.detail}` : "null";
    const values = isNull
      ? [element("td", { colSpan: Math.max(1, columns.length), className: "remark" }, remark)]
      : columns.map((name) => element("td", {}, (cells.get(name) ?? "").slice(0, MAX_CELL_LENGTH)));
    const number = element(
      "button",
      { type: "button", ariaLabel: `Show the bytes of record ${index}` },
      `${index}`,
    );
    const traits = {
      className: error ? "bad" : "",
      title: error ? remark : "",
      onclick: () => choose(index),
    };
    return element("tr", traits, element("th", { scope: "row" }, number), ...values);
  });
  byId("records").replaceChildren(element("thead", {}, head), element("tbody", {}, ...body));
  const [total, malformed] = ["records", "malformed"].map((name) =>
    Number(headers.get(`protoshift-${name}`)),
  );
  const shown = rows.length < total ? ` The first ${rows.length} are shown.` : "";
  byId("records-note").textContent = `${counted(total, "record")}, ${malformed} of them bad.${shown}`;
}
