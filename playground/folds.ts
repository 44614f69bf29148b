/** JSON as a tree that is folded. What is inside a value is not even read until that is opened. */
import { byId, counted, element } from "./dom.js";
import { childrenOf, type JsonValue, type Path } from "./json-values.js";

/** More children than this are put in groups, and those in groups again. */
const GROUP_SIZE = 100;
const MAX_SHOWN_LENGTH = 120;

const tree = byId("folds");

let tellOpened = (_path: Path): unknown => undefined;

/** Tells of each value that is opened or clicked. */
export function onFoldOpened(tell: (path: Path) => unknown): void {
  tellOpened = tell;
}

export function showFolds(text: string): void {
  const json = text.trim();
  const root = { path: [], start: 0, valueStart: 0, end: json.length, isContainer: /^[[{]/.test(json) };
  tree.replaceChildren(
    ...(root.isContainer ? nodesOf(json, childrenOf(json, root)) : [json.slice(0, MAX_SHOWN_LENGTH)]),
  );
}

/** `first` is the index of the first value among its siblings. */
function nodesOf(json: string, values: JsonValue[], first = 0): HTMLElement[] {
  if (values.length <= GROUP_SIZE) return values.map((value) => nodeOf(json, value));
  let size = GROUP_SIZE;
  while (values.length > size * GROUP_SIZE) size *= GROUP_SIZE;
  return Array.from({ length: Math.ceil(values.length / size) }, (_, index) => {
    const start = first + index * size;
    const group = values.slice(index * size, (index + 1) * size);
    const title = element("span", { className: "note" }, `${start} to ${start + group.length - 1}`);
    return fold([title], group[0].path, () => nodesOf(json, group, start));
  });
}

function nodeOf(json: string, value: JsonValue): HTMLElement {
  const { path, valueStart, end, isContainer } = value;
  const name = element("b", {}, `${path.at(-1)}`);
  const start = json.slice(valueStart, Math.min(end, valueStart + MAX_SHOWN_LENGTH));
  const size = end - valueStart > MAX_SHOWN_LENGTH ? counted(end - valueStart, "character") : "";
  if (!isContainer || end - valueStart === 2)
    return element(
      "button",
      { type: "button", title: size, onclick: () => tellOpened(path) },
      name,
      ` ${start}`,
    );
  const preview = element(
    "span",
    { className: "note preview", title: size },
    ` ${start.replace(/\s+/g, " ")}`,
  );
  return fold([name, preview], path, () => nodesOf(json, childrenOf(json, value)));
}

function fold(title: HTMLElement[], path: Path, contentOf: () => HTMLElement[]): HTMLElement {
  const summary = element("summary", {}, ...title);
  const details = element("details", {}, summary);
  details.addEventListener("toggle", () => {
    for (const child of [...details.children].slice(1)) child.remove();
    if (!details.open) return;
    details.append(...contentOf());
    tellOpened(path);
  });
  return details;
}
