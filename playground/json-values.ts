/** Finds where each value stands in JSON text. Parsing it would lose that, and would round 64-bit numbers. */

export type Path = (string | number)[];

export interface JsonValue {
  path: Path;
  /** Where its key starts, or the value itself if it has none. */
  start: number;
  valueStart: number;
  end: number;
  isContainer: boolean;
}

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?|[{}[\]]|[^\s,:{}[\]"]+/g;

/** In the order that they start. Several values at the top, as in NDJSON, count as an array if `areMany`. */
export function valuesIn(json: string, areMany = false): JsonValue[] {
  const values: JsonValue[] = [];
  const top = { value: undefined as JsonValue | undefined, length: 0 };
  const open = [top];
  const hasLines = areMany && !/^\s*\[/.test(json);
  let key: { name: string; start: number } | undefined;
  for (const { 0: token, 1: colon, index } of json.matchAll(TOKEN)) {
    const parent = open.at(-1) ?? top;
    if (token === "}" || token === "]") {
      if (open.pop() && parent.value) parent.value.end = index + 1;
    } else if (colon !== undefined) {
      key = { name: unquoted(token.slice(0, -colon.length)), start: index };
    } else {
      const path =
        parent.value || hasLines ? [...(parent.value?.path ?? []), key?.name ?? parent.length++] : [];
      const isContainer = token === "{" || token === "[";
      const value = {
        path,
        start: key?.start ?? index,
        valueStart: index,
        end: index + token.length,
        isContainer,
      };
      values.push(value);
      if (isContainer) open.push({ value, length: 0 });
      key = undefined;
    }
  }
  return values;
}

/** The members or the elements of one container, and nothing inside those. */
export function childrenOf(json: string, { path, valueStart, end }: JsonValue): JsonValue[] {
  const children: JsonValue[] = [];
  let depth = 0;
  let key: string | undefined;
  for (const { 0: token, 1: colon, index } of json.slice(valueStart + 1, end - 1).matchAll(TOKEN)) {
    const start = valueStart + 1 + index;
    const isContainer = token === "{" || token === "[";
    if (token === "}" || token === "]") {
      if (--depth === 0) children[children.length - 1].end = start + 1;
    } else if (depth === 0 && colon !== undefined) {
      key = unquoted(token.slice(0, -colon.length));
    } else if (depth === 0) {
      children.push({
        path: [...path, key ?? children.length],
        start,
        valueStart: start,
        end: start + token.length,
        isContainer,
      });
    }
    if (isContainer) depth++;
  }
  return children;
}

export function unquoted(token: string): string {
  try {
    return token.startsWith('"') ? JSON.parse(token) : token;
  } catch {
    return token;
  }
}

/** Equal for a field's declared name and its JSON name. Each step ends in a mark, so a path starts with its parent's key. */
export function keyOf(path: Path): string {
  return path.map((step) => `${`${step}`.toLowerCase().replaceAll("_", "")}\0`).join("");
}

/** As errors write it: `orders[2].sku`. */
export function textOfPath(path: Path): string {
  const textOf = (step: Path[number], index: number): string =>
    typeof step === "string" && /^[A-Za-z_]\w*$/.test(step)
      ? `${index > 0 ? "." : ""}${step}`
      : `[${JSON.stringify(step)}]`;
  return path.map(textOf).join("");
}
