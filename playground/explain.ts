/** Shows what lies behind a result: the table of its records, and the bytes of the part that is looked at. */
import { firstLines, type Problem, Refusal, send } from "./api.js";
import { byId } from "./dom.js";
import { onFoldOpened } from "./folds.js";
import type { Inspection } from "./inspection.js";
import { type Path, textOfPath } from "./json-values.js";
import { type LinkedRecord, lightPath, linkRecords, showRecord, showUnlinked } from "./links.js";
import { chosen, hasManyRecords } from "./options.js";
import { MAX_TEXT_LENGTH, payloadBytes, payloadSize } from "./payload.js";
import { onRecordWanted, PAGE_ROWS, showRecords } from "./records.js";
import { Report } from "./report.js";
import { type Direction, partsOf } from "./request.js";
import { treesOf } from "./tree.js";

/** No more than this is read of the inspections of one page. */
const MAX_INSPECTED_LENGTH = 8_000_000;

const AS_LINES = { accept: "application/x-ndjson" };

/** The conversion that is on the page. */
interface Shown {
  direction: Direction;
  problem: Problem | undefined;
  /** Of a payload of many records. */
  report: Report | undefined;
  signal: AbortSignal;
}

let shown: Shown | undefined;

/** Of the page or the place that was asked for last. */
let looking = new AbortController();

function lookAnew({ signal }: Shown): AbortSignal {
  looking.abort();
  looking = new AbortController();
  return AbortSignal.any([signal, looking.signal]);
}

/** What cannot be explained is left out. Only an inspection has nothing else to show, and so fails. */
export async function explain(
  direction: Direction,
  problem: Problem | undefined,
  signal: AbortSignal,
): Promise<void> {
  const isRaw = direction === "inspect";
  const report = hasManyRecords() && !isRaw ? await fetchReport(signal).catch(() => undefined) : undefined;
  signal.throwIfAborted();
  shown = { direction, problem, report: report?.length ? report : undefined, signal };
  byId("records-card").hidden = shown.report === undefined;
  byId("tree-card").hidden = !isRaw;
  if (shown.report)
    await showRow(shown, shown.report, Math.min(problem?.record ?? 0, shown.report.length - 1));
  else await (isRaw ? showWire(shown) : showMessage(shown, problem?.path));
}

/** The table shows the bad records whatever the mode. */
async function fetchReport(signal: AbortSignal): Promise<Report> {
  const mode = chosen("mode") === "SALVAGE" ? "SALVAGE" : "PERMISSIVE";
  const response = await send("decode", partsOf("decode", { report: "true", mode }), {
    signal,
    headers: AS_LINES,
  });
  return Report.of(await response.blob());
}

async function inspect(
  { direction }: Shown,
  options: Record<string, string>,
  signal: AbortSignal,
): Promise<(Inspection | null)[]> {
  const parts = partsOf(direction === "inspect" ? direction : "decode", { annotate: "true", ...options });
  const response = await send("inspect", parts, { signal, headers: AS_LINES });
  if (!hasManyRecords()) return [await response.json()];
  return (await firstLines(response, PAGE_ROWS, MAX_INSPECTED_LENGTH)).map((line) => JSON.parse(line));
}

/** Shows the page of the table that has the row, and the bytes of its record. */
async function showRow(state: Shown, report: Report, row: number): Promise<void> {
  const signal = lookAnew(state);
  const first = row - (row % PAGE_ROWS);
  const rows = await report.rows(first, PAGE_ROWS);
  const range = {
    "inspect.from": `${rows[0].record}`,
    "inspect.count": `${rows[rows.length - 1].record - rows[0].record + 1}`,
  };
  const inspections = await inspect(state, range, signal).catch(() => []);
  if (signal.aborted) return;
  showRecords(report, first, rows, showRecord);
  const records = rows.map(({ record, error }, index): LinkedRecord => {
    const inspection = inspections[index] ?? null;
    const position = keepsBadRecords(state) ? first + index : report.positionAmongKept(first + index);
    const place = position === undefined ? undefined : placeInJson(state, [position]);
    return { record, inspection, place, marked: (error ?? inspection?.error)?.offset };
  });
  linkRecords(records, row - first);
}

/** A large message is shown from the path on. */
async function showMessage(state: Shown, path = "[0]"): Promise<void> {
  const { problem } = state;
  const signal = lookAnew(state);
  const isLarge = payloadSize() > MAX_TEXT_LENGTH || !byId("folds").hidden;
  const [inspection] = hasManyRecords()
    ? []
    : await inspect(state, isLarge ? { "inspect.path": path } : {}, signal).catch(() => []);
  if (signal.aborted) return;
  if (inspection)
    linkRecords(
      [{ inspection, place: placeInJson(state, []), marked: (problem ?? inspection.error)?.offset }],
      0,
    );
  else await showPayloadAlone(problem);
}

/** For a payload that has no message. */
async function showWire(state: Shown): Promise<void> {
  const inspections = await inspect(state, { "inspect.count": `${PAGE_ROWS}` }, state.signal).catch(
    async (error) => {
      state.signal.throwIfAborted();
      byId("tree").replaceChildren();
      await showPayloadAlone(undefined);
      throw error;
    },
  );
  linkRecords(
    inspections.map((inspection, index) => ({
      record: hasManyRecords() ? index : undefined,
      inspection,
      place: undefined,
      marked: inspection?.error?.offset,
    })),
    0,
  );
  byId("tree").replaceChildren(...treesOf(inspections));
  const error = inspections.find((inspection) => inspection?.error)?.error;
  if (error) throw new Refusal(error);
}

async function showPayloadAlone(problem: Problem | undefined): Promise<void> {
  const bytes = payloadSize() <= MAX_TEXT_LENGTH ? await payloadBytes() : undefined;
  showUnlinked(bytes, problem?.code === "MALFORMED_PROTOBUF" ? problem.offset : undefined);
}

function isReported({ direction }: Shown): boolean {
  return chosen("report") === "true" && direction === "decode";
}

function keepsBadRecords(state: Shown): boolean {
  return isReported(state) || chosen("mode") === "PERMISSIVE";
}

/** Where the value of a record is in the JSON. A conversion that has failed has left none. */
function placeInJson(state: Shown, ofRecord: Path): Path | undefined {
  return state.problem ? undefined : [...ofRecord, ...(isReported(state) ? ["value"] : [])];
}

onRecordWanted((row) => shown?.report && showRow(shown, shown.report, row));

onFoldOpened(async (path) => {
  const state = shown;
  if (state === undefined) return;
  const { report } = state;
  const position = Number(path[0]);
  if (report === undefined)
    await showMessage(state, textOfPath(path.slice(Number(isReported(state)))) || undefined);
  else await showRow(state, report, keepsBadRecords(state) ? position : report.rowOfKept(position));
  lightPath(path);
});
