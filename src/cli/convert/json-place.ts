/** Finds the line and the column of an error in JSON. The input is read again for that, so a good one pays nothing. */

import { isFile } from "../../catalog/sources/paths.js";
import { Char } from "../../common/chars.js";
import { ProtoshiftError, unlessRefused } from "../../common/errors.js";
import { Records } from "../../common/records.js";
import { ToUtf8 } from "../../common/utf8.js";
import type { Run } from "../../convert/run.js";
import type { Splitter } from "../../payload/framings/splitter.js";
import { JsonSplitter } from "../../rows/json/splitter.js";
import { openInput } from "./input.js";

/** Adds `line` and `column`, from 1, if the place is in a file or in the part of a pipe that was kept. Returns the error. */
export function placeInJson(
  error: unknown,
  { job, sample, conversion }: Run,
  path: string | undefined,
): unknown {
  if (!(error instanceof ProtoshiftError) || job?.sink !== "protobuf") return error;
  // A table leaves no sample.
  const { offset, record } = error;
  if (offset === undefined || sample === undefined) return error;
  const isReadAgain = !sample.isWhole && path !== undefined && isFile(path);
  const text = (): Iterable<Buffer> =>
    asUtf8(isReadAgain ? (openInput(path).chunks as Iterable<Buffer>) : [sample.bytes]);
  unlessRefused(() => {
    const start =
      record === undefined
        ? 0
        : startOfRecord(
            text(),
            new JsonSplitter(
              conversion.converter.limits,
              job.source === "ndjson" ? "lines" : "array or lines",
            ),
            record,
            isReadAgain || sample.isWhole,
          );
    if (start !== undefined) Object.assign(error.facts, placeAt(text(), start + offset));
  });
  return error;
}

function* asUtf8(chunks: Iterable<Buffer>): Generator<Buffer> {
  const transcoder = new ToUtf8("MALFORMED_JSON");
  for (const chunk of chunks) yield transcoder.push(chunk);
  yield transcoder.end();
}

/** 0 if the splitting itself fails there, since such an error counts from the start of the text. */
function startOfRecord(
  text: Iterable<Buffer>,
  splitter: Splitter,
  wanted: number,
  isWhole: boolean,
): number | undefined {
  let start: number | undefined;
  splitter.onRecord = (record, offset) => {
    if (record === wanted) start = offset;
  };
  const records = new Records();
  const split = (): void => {
    while (start === undefined && splitter.fill(records)) records.clear();
    records.clear();
  };
  try {
    for (const chunk of text) {
      splitter.push(chunk);
      split();
      if (start !== undefined) return start;
    }
    if (isWhole) splitter.finish();
    split();
    return start;
  } catch (error) {
    if (error instanceof ProtoshiftError) return start ?? 0;
    throw error;
  }
}

/** As an editor counts: a column is a character, of however many bytes. */
function placeAt(text: Iterable<Buffer>, offset: number): { line: number; column: number } | undefined {
  let [line, column, left] = [1, 1, offset];
  for (const chunk of text) {
    const end = Math.min(left, chunk.length);
    for (let pos = 0; pos < end; pos++) {
      if (chunk[pos] === Char.LineFeed) [line, column] = [line + 1, 1];
      else if ((chunk[pos] & 0xc0) !== 0x80) column++;
    }
    left -= end;
    if (left === 0) return { line, column };
  }
  return undefined;
}
