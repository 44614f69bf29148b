/** The JSON side: a text area, over a copy of its text in which the values are coloured and can be lit. */

import { indentJson } from "../src/common/indent-json.js";
import { byId, counted, element, reveal } from "./dom.js";
import { showFolds } from "./folds.js";
import { type JsonValue, keyOf, type Path, valuesIn } from "./json-values.js";
import { MAX_TEXT_LENGTH } from "./payload.js";

/** Longer text is not coloured. */
const MAX_COLOURED_LENGTH = 60_000;

/** A longer result is not read into the page, even to be folded. */
const MAX_FOLDED_BYTES = 64_000_000;

/** So much is shown of a result that is too long to edit. */
const EXCERPT_BYTES = 20_000;

export const jsonText = byId<HTMLTextAreaElement>("json");
const backdrop = byId("json-backdrop");

/** A result that is too long to show whole. */
let whole: Blob | undefined;
let wantsFolds = false;
let values: JsonValue[] = [];
const spans = new Map<Element, JsonValue>();

export function json(): Blob {
  return whole ?? new Blob([jsonText.value]);
}

export function setJson(text: string, tooLong?: Blob): void {
  whole = tooLong;
  showEditor(true);
  if (jsonText.value !== text) jsonText.value = text;
  jsonText.readOnly = tooLong !== undefined;
  byId("json-note").textContent = tooLong
    ? `This is the start of ${counted(tooLong.size, "byte")}. Download the result to see all of it.`
    : "";
  colourJson(false, () => undefined);
}

export async function showResult(result: Blob): Promise<void> {
  const isLong = result.size > MAX_TEXT_LENGTH / 2;
  setJson(
    indentJson(await result.slice(0, isLong ? EXCERPT_BYTES : undefined).text()),
    isLong ? result : undefined,
  );
  if (wantsFolds || isLong || jsonText.value.length > MAX_COLOURED_LENGTH) await fold();
}

/** Changes between the text and the folded tree. */
export async function toggleFolds(): Promise<void> {
  wantsFolds = byId("folds").hidden === true;
  if (wantsFolds) await fold();
  else showEditor(true);
}

async function fold(): Promise<void> {
  const source = json();
  if (source.size > MAX_FOLDED_BYTES) return;
  showFolds(await source.text());
  showEditor(false);
}

function showEditor(isShown: boolean): void {
  for (const id of ["editor", "json-note"]) byId(id).hidden = !isShown;
  byId("folds").hidden = isShown;
  byId("fold").ariaPressed = `${!isShown}`;
}

/** `classOf` gives the colour of the value at a path. */
export function colourJson(areMany: boolean, classOf: (path: Path) => string | undefined): void {
  const text = jsonText.value;
  values = text.length <= MAX_COLOURED_LENGTH ? valuesIn(text, areMany) : [];
  spans.clear();
  const nodes: (Node | string)[] = [];
  let done = 0;
  for (const value of values) {
    const end = value.isContainer ? value.valueStart + 1 : value.end;
    const span = element("span", { className: classOf(value.path) ?? "" }, text.slice(value.start, end));
    spans.set(span, value);
    nodes.push(text.slice(done, value.start), span);
    done = end;
  }
  backdrop.replaceChildren(...nodes, values.length > 0 ? `${text.slice(done)}\n\n` : "");
  followScroll();
}

/** Lights the value at the path or, if the JSON has none there, the nearest that holds it. */
export function lightJson(path: Path | undefined, reveals: boolean): void {
  const wanted = path && keyOf(path);
  const found =
    wanted && values.findLast((value) => value.path.length > 0 && wanted.startsWith(keyOf(value.path)));
  for (const [span, { start }] of spans)
    span.classList.toggle("lit", !!found && start >= found.start && start < found.end);
  if (reveals) reveal(jsonText, backdrop.querySelector(".lit") ?? undefined);
}

/** Tells of the value under the pointer, or else of the one at the caret. */
export function onJsonPointed(point: (path: Path | undefined) => void): void {
  const atCaret = (): void => {
    const caret = document.activeElement === jsonText ? jsonText.selectionStart : -1;
    point(values.findLast(({ start, end }) => start <= caret && caret <= end)?.path);
  };
  jsonText.addEventListener("pointermove", ({ clientX, clientY }) => {
    const span = document.elementsFromPoint(clientX, clientY).find((one) => spans.has(one));
    if (span) point(spans.get(span)?.path);
    else atCaret();
  });
  for (const type of ["pointerleave", "keyup", "click", "focus", "blur"])
    jsonText.addEventListener(type, atCaret);
}

function followScroll(): void {
  backdrop.scrollTo(jsonText.scrollLeft, jsonText.scrollTop);
}

jsonText.addEventListener("scroll", followScroll);
