import type { Problem } from "./api.js";
import { byId, element } from "./dom.js";

const CONTEXT_BYTES = 60;

/** What the page can do about a problem. */
export interface Remedies {
  applyFix(fix: Record<string, string>): void;
  chooseRoot(root: string): void;
}

/** `json` is the text that the problem's offset counts in, if it is JSON. */
export function showProblem(problem: Problem, remedies: Remedies, json?: string): void {
  const { code, detail, hint, fix, roots, path, offset, record } = problem;
  const places = [
    record !== undefined && `record ${record}`,
    path && `field ${path}`,
    offset !== undefined && `byte ${offset}`,
  ];
  const place = places.filter(Boolean).join(", ");
  const box = byId("problem");
  box.replaceChildren(
    element("p", {}, element("strong", {}, code ?? "Error"), place && ` at ${place}`),
    element("p", {}, detail),
  );
  if (hint) box.append(element("p", { className: "note" }, hint));
  if (json !== undefined && offset !== undefined) box.append(excerptOf(json, offset));
  if (fix) {
    const words = Object.entries(fix).map(([key, value]) => `${key}=${value}`);
    box.append(
      element(
        "button",
        { id: "fix", className: "primary", onclick: () => remedies.applyFix(fix) },
        `Set ${words.join(" and ")}`,
      ),
    );
  }
  if (roots) {
    const choices = roots.map((root) => element("option", {}, root));
    const select = element(
      "select",
      { id: "root", ariaLabel: "The file of the message" },
      element("option", { value: "" }, "Choose its file…"),
      ...choices,
    );
    select.onchange = () => remedies.chooseRoot(select.value);
    box.append(select);
  }
  box.hidden = false;
}

export function hideProblem(): void {
  byId("problem").hidden = true;
}

/** The line around the byte, with the token that starts there marked. */
function excerptOf(json: string, offset: number): HTMLElement {
  const bytes = new TextEncoder().encode(json);
  const textOf = (start: number, end: number): string =>
    new TextDecoder().decode(bytes.subarray(Math.max(0, start), end));
  const before = textOf(offset - CONTEXT_BYTES, offset)
    .split("\n")
    .pop() as string;
  const [after] = textOf(offset, offset + CONTEXT_BYTES).split("\n");
  const [token] = /^("[^"]*"?|[\w.+-]+|.?)/u.exec(after) as RegExpExecArray;
  return element("pre", {}, before, element("mark", {}, token || " "), after.slice(token.length));
}
