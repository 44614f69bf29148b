/** Many records as a table, a page at a time. */
import { byId, counted, element, reveal } from "./dom.js";
import type { Report, Row } from "./report.js";

export const PAGE_ROWS = 100;
const MAX_COLUMNS = 30;
const MAX_CELL_LENGTH = 120;

const table = byId<HTMLTableElement>("records");
const pageNumber = byId<HTMLInputElement>("page");

/** For each button of the pager, the row that it goes to from the selected one. Undefined if there is none. */
const JUMPS: Record<string, (report: Report, row: number) => number | undefined> = {
  "previous-page": (_, row) => (row < PAGE_ROWS ? undefined : startOfPage(row) - PAGE_ROWS),
  "next-page": ({ length }, row) =>
    startOfPage(row) + PAGE_ROWS < length ? startOfPage(row) + PAGE_ROWS : undefined,
  "previous-bad": ({ badRows }, row) => badRows.findLast((bad) => bad < row),
  "next-bad": ({ badRows }, row) => badRows.find((bad) => bad > row),
};

let shown: { report: Report; first: number; selected: number } | undefined;

function startOfPage(row: number): number {
  return row - (row % PAGE_ROWS);
}

/** `rows` are those of the report from `first` on. `choose` is told the index of one that is clicked. */
export function showRecords(
  report: Report,
  first: number,
  rows: Row[],
  choose: (index: number) => void,
): void {
  shown = { report, first, selected: first };
  const columns = [...new Set(rows.flatMap(({ cells }) => [...cells.keys()]))].slice(0, MAX_COLUMNS);
  const head = element("tr", {}, ...["#", ...columns].map((name) => element("th", { scope: "col" }, name)));
  const body = rows.map(({ record, cells, error, isNull }, index) => {
    const remark = error ? `${error.code}${error.path ? ` in ${error.path}` : ""}: ${error.detail}` : "null";
    const values = isNull
      ? [element("td", { colSpan: Math.max(1, columns.length), className: "remark" }, remark)]
      : columns.map((name) => element("td", {}, (cells.get(name) ?? "").slice(0, MAX_CELL_LENGTH)));
    const number = element(
      "button",
      { type: "button", ariaLabel: `Show the bytes of record ${record}` },
      `${record}`,
    );
    const traits = {
      className: error ? "bad" : "",
      title: error ? remark : "",
      onclick: () => choose(index),
    };
    return element("tr", traits, element("th", { scope: "row" }, number), ...values);
  });
  table.replaceChildren(element("thead", {}, head), element("tbody", {}, ...body));
  const pages = Math.ceil(report.length / PAGE_ROWS);
  Object.assign(pageNumber, { value: first / PAGE_ROWS + 1, max: pages });
  byId("page-count").textContent = `of ${pages.toLocaleString("en")}`;
  byId("pages").hidden = pages === 1;
  byId("bad-records").hidden = report.badRows.length === 0;
  byId("records-note").textContent =
    `${counted(report.length, "record")}, ${report.badRows.length.toLocaleString("en")} of them bad.`;
}

/** `index` counts within the page. */
export function selectRow(index: number): void {
  if (shown === undefined) return;
  shown.selected = shown.first + index;
  const rows = [...table.tBodies[0].rows];
  for (const row of rows) row.ariaSelected = `${row.sectionRowIndex === index}`;
  reveal(table.parentElement as HTMLElement, rows[index]);
  for (const [id, targetOf] of Object.entries(JUMPS))
    byId<HTMLButtonElement>(id).disabled = targetOf(shown.report, shown.selected) === undefined;
}

/** Tells of each row that the pager asks for. */
export function onRecordWanted(show: (row: number) => unknown): void {
  for (const [id, targetOf] of Object.entries(JUMPS)) {
    byId(id).addEventListener("click", () => {
      const row = shown && targetOf(shown.report, shown.selected);
      if (row !== undefined) show(row);
    });
  }
  pageNumber.addEventListener(
    "change",
    () => pageNumber.validity.valid && show((pageNumber.valueAsNumber - 1) * PAGE_ROWS),
  );
}
