/** HTML that is safe to put in a page. */
export class Html {
  constructor(readonly text: string) {}
}

type Fill = string | number | Html | undefined | false | Fill[];

function render(fill: Fill): string {
  if (fill instanceof Html) return fill.text;
  if (Array.isArray(fill)) return fill.map(render).join("");
  return String(fill === false ? "" : (fill ?? "")).replace(
    /[&<>"']/g,
    (character) => `&#${character.charCodeAt(0)};`,
  );
}

/** A template in which everything but `Html` is escaped. */
export function html(parts: TemplateStringsArray, ...fills: Fill[]): Html {
  return new Html(parts.map((part, index) => part + render(fills[index])).join(""));
}

/** Text in which backticks mark code. */
export function prose(text = ""): Html {
  return html`${text.split("`").map((piece, index) => (index % 2 === 1 ? html`<code>${piece}</code>` : piece))}`;
}
