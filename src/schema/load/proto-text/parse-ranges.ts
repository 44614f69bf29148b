import type { Tokens } from "./tokens.js";

/** Reads `1, 5 to 9, 100 to max`. The ends are included. */
export function parseRanges(tokens: Tokens, max: number): { start: number; end: number }[] {
  const ranges: { start: number; end: number }[] = [];
  do {
    const start = tokens.int32("a number");
    const end = !tokens.accept("to") ? start : tokens.accept("max") ? max : tokens.int32("a number or max");
    if (end < start || end > max) throw tokens.invalid(`${start} to ${end} is not a valid range.`);
    ranges.push({ start, end });
  } while (tokens.accept(","));
  return ranges;
}

/** Reads what follows `reserved`: numbers or names. */
export function parseReserved(
  tokens: Tokens,
  max: number,
  names: string[],
): { start: number; end: number }[] {
  const isNumbers = /^[\d-]/.test(tokens.current);
  const ranges = isNumbers ? parseRanges(tokens, max) : [];
  if (!isNumbers) {
    do names.push(tokens.at('"') ? tokens.text() : tokens.identifier("a name or a number"));
    while (tokens.accept(","));
  }
  tokens.expect(";");
  return ranges;
}
