/** Finds the values at a path in a JSON record. All its other values stay text, so that none of them can change. */
import { Char } from "../../common/chars.js";
import type { Limits } from "../../common/limits.js";
import { errorOf, findings } from "../findings.js";
import { input, withMemory } from "../memory.js";
import {
  expectEnd,
  firstMember,
  nextMember,
  skipColon,
  skipSpace,
  skipString,
  skipValue,
  textBetween,
} from "./json-syntax.js";

export interface CellPath {
  /** `*` stands for every member of an object. */
  steps: string[];
  /** Keys match in any case, and whatever space is around them. */
  isLoose: boolean;
  /** How many levels of arrays belong to a cell itself. The elements of any array around those are cells. */
  ownArrays: 0 | 1 | "all";
}

export interface JsonCell {
  start: number;
  end: number;
  /** Such as `Records[2].data`. */
  place: string;
  /** The member `headers` of the object that it is in. */
  headers?: Buffer;
}

/**
 * A record as far as the path leads through it. A number is the index of a cell, and a string is the JSON text of a
 * value beside the path.
 */
export type Outline = number | string | Outline[] | Members;

export interface Members {
  keys: string[];
  values: Outline[];
  /** The path has `*` here, so the keys are data. */
  isMap: boolean;
}

/**
 * A record's cells, which are undefined if it has nothing at the path. Its outline is made only `withOutline`. Throws
 * MALFORMED_JSON for text that is not JSON.
 */
export function cellsOf(
  json: Buffer,
  { steps, isLoose, ownArrays }: CellPath,
  limits: Limits,
  withOutline = false,
): { cells: JsonCell[] | undefined; outline: Outline } {
  let cells: JsonCell[] | undefined;
  /** Of the value that was walked last. */
  let outline: Outline = "";

  function walk(start: number, step: number, place: string, depth: number): number {
    const first = depth > limits.depth ? 0 : input.bytes[start];
    const isLast = step === steps.length;
    if (first === Char.OpenBracket && (!isLast || holdsCells(start)))
      return walkArray(start, step, place, depth);
    if (first === Char.OpenBrace && !isLast) return walkObject(start, step, place, depth);
    if (!isLast) return skip(start, depth);
    const end = skipValue(start, limits, depth);
    cells ??= [];
    outline = cells.push({ start, end, place }) - 1;
    return end;
  }

  function skip(start: number, depth: number): number {
    const end = skipValue(start, limits, depth);
    if (withOutline && end >= 0) outline = json.toString("utf8", start, end);
    return end;
  }

  function holdsCells(array: number): boolean {
    return ownArrays === 0 || (ownArrays === 1 && input.bytes[skipSpace(array + 1)] === Char.OpenBracket);
  }

  function walkArray(start: number, step: number, place: string, depth: number): number {
    const elements: Outline[] = [];
    let pos = firstMember(start);
    if (input.bytes[pos] === Char.CloseBracket) cells ??= [];
    for (let index = 0; pos >= 0 && input.bytes[pos] !== Char.CloseBracket; index++) {
      pos = nextMember(walk(pos, step, `${place}[${index}]`, depth + 1), Char.CloseBracket);
      if (withOutline) elements.push(outline);
    }
    outline = elements;
    return pos < 0 ? pos : pos + 1;
  }

  function walkObject(start: number, step: number, place: string, depth: number): number {
    const [wanted, firstCell] = [steps[step], cells?.length ?? 0];
    const members: Members = { keys: [], values: [], isMap: wanted === "*" };
    let headers: Buffer | undefined;
    let pos = firstMember(start);
    while (pos >= 0 && input.bytes[pos] !== Char.CloseBrace) {
      const keyEnd = skipString(pos);
      const value = keyEnd < 0 ? keyEnd : skipColon(keyEnd);
      if (value < 0) return value;
      const key = textBetween(pos, keyEnd);
      const isWanted =
        key === wanted || wanted === "*" || (isLoose && key.trim().toLowerCase() === wanted.toLowerCase());
      const end = isWanted
        ? walk(value, step + 1, place ? `${place}.${key}` : key, depth + 1)
        : skip(value, depth + 1);
      if (withOutline) members.values[members.keys.push(key) - 1] = outline;
      if (key === "headers" && step === steps.length - 1) headers = json.subarray(value, end);
      pos = nextMember(end, Char.CloseBrace);
    }
    if (headers) for (const cell of cells?.slice(firstCell) ?? []) cell.headers = headers;
    outline = members;
    return pos < 0 ? pos : pos + 1;
  }

  return withMemory(() => {
    findings.clear();
    input.load(json);
    if (expectEnd(walk(skipSpace(0), 0, "", 0)) < 0) throw errorOf(findings.faults[0]);
    return { cells, outline };
  });
}
