import type { IncomingHttpHeaders } from "node:http";
import Negotiator from "negotiator";
import type { Direction } from "../../convert/conversion.js";
import { ROW_FORMATS, type RowFormat } from "../../rows/formats.js";

const FORMATS = Object.values(ROW_FORMATS);

/** The format of a request's rows: that of its body for encode, and else the one that it accepts best. One row is never NDJSON. */
export function rowFormatOf({ name }: Direction, headers: IncomingHttpHeaders, hasMany: boolean): RowFormat {
  const header = name === "encode" ? headers["content-type"] : headers.accept;
  if (header === undefined || !(hasMany || header.includes("apache"))) return ROW_FORMATS.json;
  const type = name === "encode" ? header.toLowerCase() : acceptedType(header);
  const format = FORMATS.find(({ mediaType }) => type?.startsWith(mediaType));
  return format && (format.table ? name !== "inspect" : hasMany) ? format : ROW_FORMATS.json;
}

function acceptedType(header: string): string | undefined {
  if (header === "*/*") return undefined;
  // Parameters such as charset would keep a type from matching.
  const ranges = header
    .toLowerCase()
    .replace(/;(?!\s*q=)[^;,]*/g, "")
    .split(",");
  // Many clients add JSON to whatever else they accept, so another format at the same weight is the more telling wish.
  const isTelling = (range: string): number =>
    Number(FORMATS.slice(1).some(({ mediaType }) => range.includes(mediaType)));
  const accept = ranges.toSorted((one, other) => isTelling(other) - isTelling(one)).join();
  return new Negotiator({ headers: { accept } }).mediaType(FORMATS.map(({ mediaType }) => mediaType));
}
