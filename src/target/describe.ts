/** What a converter's decode gives, as a type or an example. */

import { ProtoshiftError, quote } from "../common/errors.js";
import { looseName, suggest } from "../common/suggest.js";
import {
  type Description,
  type DescriptionFormat,
  describe,
  FORMATS,
  impliedDialect,
} from "../describe/describe.js";
import { choosesDialect } from "../options/flink-table.js";
import type { Pair } from "../options/parse-options.js";
import { ROW_FORMATS } from "../rows/formats.js";
import type { MessageConverter } from "./converter.js";

export { type Description, type DescriptionFormat, FORMATS };

/** Takes `as` out of a description's parameters, and adds the dialect that it implies unless one is given. */
export function splitFormat(given: readonly Pair[]): {
  format: DescriptionFormat;
  pairs: Pair[];
  warning?: string;
} {
  const name = given.findLast(([key]) => looseName(key) === "as")?.[1] ?? FORMATS[0];
  const format = FORMATS.find((known) => known === name.toLowerCase());
  if (format === undefined) {
    throw new ProtoshiftError("INVALID_OPTION", `as takes ${FORMATS.join(", ")}, not ${quote(name)}.`, {
      hint: suggest(name, FORMATS),
    });
  }
  const pairs = given.filter(([key]) => looseName(key) !== "as");
  const dialect = impliedDialect(format);
  if (dialect === undefined || choosesDialect(pairs)) return { format, pairs };
  const warning = `These are the columns of dialect=${dialect}, which decode must be given too. For the JSON of any options, use as=${dialect}-json-ddl.`;
  return { format, pairs: [...pairs, ["dialect", dialect]], warning };
}

export function describeResult(
  { plan, limits, options, stack: { framing } }: MessageConverter,
  format: DescriptionFormat,
): Description {
  return describe(
    plan,
    {
      areMany: framing.hasMany,
      mayBeNull: framing.nullRecord !== undefined,
      areTyped: ROW_FORMATS[options.rows ?? "json"].table !== undefined,
    },
    format,
    limits,
  );
}
