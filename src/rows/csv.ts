/** CSV and TSV with a header, as people save it, to NDJSON records of strings. */
import { isUtf8 } from "node:buffer";
import { finished } from "node:stream/promises";
import type { Options } from "csv-parse";
import { ByteBuffer } from "../common/byte-buffer.js";
import { ProtoshiftError, quote, reasonOf } from "../common/errors.js";
import { countGrowth } from "../common/growth-guard.js";
import { KiB, type Limits, limitExceeded } from "../common/limits.js";
import { suggest } from "../common/suggest.js";
import { withHead } from "../common/transcoder.js";
import type { Stage } from "../payload/stage.js";

const DELIMITERS = [",", "\t", ";", "|"];

/** The header is looked for in so many bytes. */
const HEAD_BYTES = 64 * KiB;

/** Excel's `sep=;`, rows that are empty, and then the header, whose names may have line breaks in quotes. */
const START = /^(?:"?sep=(.)"?[\r\n]+)?(?:[ \t,;|]*[\r\n])*((?:"[^"]*"|[^"\r\n])*)([\r\n])?/;

/** The parser is many times slower than the codec, so less of it may run on the thread that serves requests. */
const GROWTH = 32;

function startOf(head: Buffer): RegExpExecArray {
  return START.exec(head.toString("latin1", 0, HEAD_BYTES)) as RegExpExecArray;
}

/** `check` is shown the names in the header. */
function optionsFor(
  head: Buffer,
  limits: Limits,
  check: (names: string[]) => void,
  target: ByteBuffer,
): Options {
  const [, declared, header] = startOf(head);
  const count = (delimiter: string): number => header.replace(/"[^"]*"/g, "").split(delimiter).length;
  let keys: string[] | undefined;
  return {
    delimiter: declared ?? DELIMITERS.reduce((best, other) => (count(other) > count(best) ? other : best)),
    record_delimiter: ["\r\n", "\n", "\r"],
    from_line: declared ? 2 : 1,
    // Each byte stays one character until the row is known to be UTF-8.
    encoding: "latin1",
    skip_records_with_empty_values: true,
    relax_column_count: true,
    relax_quotes: true,
    max_record_size: limits.jsonBytes,
    on_record(cells, { lines: line }) {
      const refuse = (reason: string, hint?: string): never => {
        throw new ProtoshiftError("INVALID_REQUEST", `Line ${line} of the CSV ${reason}.`, { line, hint });
      };
      if (keys && cells.length !== keys.length)
        refuse(`has ${cells.length} cells, and its header ${keys.length}`);
      const members = cells.map((cell, index) => `${keys?.[index] ?? ""}${JSON.stringify(cell)}`);
      const row = Buffer.from(`{${members.join()}}\n`, "latin1");
      if (!isUtf8(row)) refuse("is not UTF-8", "Save it as UTF-8.");
      countGrowth(row.length);
      if (keys) target.writeBytes(row);
      else check(cells.map((cell) => Buffer.from(cell, "latin1").toString()));
      keys ??= members.map((name) => `${name}:`);
      return null;
    },
  };
}

function refusalOf(error: unknown, limits: Limits): unknown {
  const { code, lines: line } = Object(error);
  if (code === "CSV_MAX_RECORD_SIZE") return limitExceeded("jsonBytes", limits, { line });
  if (line === undefined) return error;
  return new ProtoshiftError("INVALID_REQUEST", `The CSV is not valid. ${reasonOf(error).slice(0, 200)}.`, {
    line,
  });
}

function checkHeader(names: string[], column: string | undefined): void {
  const matches = names.filter((name) => name.trim().toLowerCase() === column?.toLowerCase());
  const twice = new Set(names).size < names.length || matches.length > 1;
  if (twice)
    throw new ProtoshiftError("INVALID_REQUEST", "The header of the CSV has one name twice.", { line: 1 });
  if (column !== undefined && matches.length === 0)
    throw new ProtoshiftError(
      "COLUMN_MISMATCH",
      `The input is neither JSON nor a table, and as CSV it has no column ${quote(column)}.`,
      {
        hint: suggest(
          column,
          names.map((name) => name.slice(0, 100)),
        ),
      },
    );
}

/** It takes UTF-8. The header must have `column`, in any case. The parser is loaded at first use, to spare the start-up. */
export function csvToJson(limits: Limits, column?: string): Stage {
  const check = (names: string[]): void => checkHeader(names, column);
  return {
    whole(text) {
      countGrowth(GROWTH * text.length);
      const { parse }: typeof import("csv-parse/sync") = require("csv-parse/sync");
      const rows = new ByteBuffer();
      try {
        parse(text, optionsFor(text, limits, check, rows));
      } catch (error) {
        throw refusalOf(error, limits);
      }
      return rows.written();
    },
    async *stream(source) {
      const { head, chunks } = await withHead(
        source,
        (bytes) => bytes.length >= HEAD_BYTES || startOf(bytes)[3] !== undefined,
      );
      const { parse }: typeof import("csv-parse") = require("csv-parse");
      const rows = new ByteBuffer();
      const parser = parse(optionsFor(head, limits, check, rows)).resume();
      const ending = finished(parser).catch((error) => error);
      let failure: unknown;
      for await (const chunk of chunks) {
        // It keeps the end of a chunk, which must then not be written over.
        failure = await new Promise((done) => parser.write(Buffer.from(chunk), done));
        yield rows.written();
        rows.clear();
        if (failure) break;
      }
      parser.end();
      failure ||= await ending;
      yield rows.written();
      if (failure) throw refusalOf(failure, limits);
    },
  };
}
