/** Indents compact JSON as text. Parsing it would round 64-bit numbers. */
export function indentJson(json: string): string {
  let depth = 0;
  const newLine = (): string => `\n${"  ".repeat(depth)}`;
  return json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|\{\}|\[\]|[{}[\],:]/g, (token) => {
    if (token.length > 1) return token;
    if (token === ":") return ": ";
    if (token === "}" || token === "]") {
      depth--;
      return newLine() + token;
    }
    if (token !== ",") depth++;
    return token + newLine();
  });
}
