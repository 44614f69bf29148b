import { distance } from "fastest-levenshtein";

/** Edit distance is quadratic, and nobody mistypes a name this long. */
const MAX_COMPARED_LENGTH = 200;

/** A name without what people write differently: case, dots, hyphens and underscores. */
export function looseName(name: string): string {
  return name.toLowerCase().replace(/[._-]/g, "");
}

/** Up to `count` of the names, nearest first. `partsOf` gives the spellings by which a name is compared. */
function nearestNames(
  given: string,
  names: Iterable<string>,
  count: number,
  partsOf: (name: string) => string[] = (name) => [name],
): { name: string; isClose: boolean }[] {
  const wanted = looseName(given.slice(0, MAX_COMPARED_LENGTH));
  const distanceTo = (part: string): number =>
    distance(wanted, looseName(part.slice(0, MAX_COMPARED_LENGTH)));
  return [...new Set(names)]
    .map((name) => ({ name, edits: Math.min(...partsOf(name).map(distanceTo)) }))
    .sort((a, b) => a.edits - b.edits)
    .slice(0, count)
    .map(({ name, edits }) => ({ name, isClose: edits <= Math.max(2, wanted.length / 3) }));
}

/** A hint with the name that was probably meant or, when none is close, the nearest few. */
export function suggest(
  given: string,
  names: Iterable<string>,
  partsOf?: (name: string) => string[],
): string | undefined {
  const nearest = nearestNames(given, names, 5, partsOf);
  const close = nearest.filter(({ isClose }) => isClose).slice(0, 3);
  if (close.length > 0) return `Did you mean ${close.map(({ name }) => name).join(" or ")}?`;
  return nearest.length > 0 ? `The nearest are ${nearest.map(({ name }) => name).join(", ")}.` : undefined;
}

/** Whether the text is the name, or so near to it that it can hardly mean anything else. */
export function isMisspeltOf(text: string, name: string): boolean {
  const [given, known] = [looseName(text.slice(0, MAX_COMPARED_LENGTH)), looseName(name)];
  const isTransposed = given.length === known.length && [...given].sort().join() === [...known].sort().join();
  return distance(given, known) <= (known.length > 11 || isTransposed ? 2 : known.length > 5 ? 1 : 0);
}
