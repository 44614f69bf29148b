import type { IncomingHttpHeaders } from "node:http";
import Negotiator from "negotiator";
import type { Direction } from "../../convert/job.js";
import { ROW_FORMATS, type RowFormatName } from "../../rows/formats.js";
import type { MessageConverter } from "../../target/converter.js";

const FORMATS = Object.values(ROW_FORMATS);

/**
 * The format that the request's headers give the rows: that of its body if encode reads them, and else the one that it
 * accepts best. Undefined for JSON, which many clients name whatever they send or want. One row is never NDJSON.
 */
export function rowFormatOf(
  direction: Direction,
  headers: IncomingHttpHeaders,
  { stack, options }: MessageConverter,
): RowFormatName | undefined {
  const isOfBody = direction === "encode" && options.dataColumn === "";
  const hasMany = stack.framing.hasMany || options.dataColumn !== "";
  const header = isOfBody ? headers["content-type"] : headers.accept;
  if (header === undefined || !(hasMany || header.includes("apache"))) return undefined;
  const type = isOfBody ? header.toLowerCase() : acceptedType(header);
  const format = FORMATS.slice(1).find(({ mediaType }) => type?.startsWith(mediaType));
  return format && (format.table ? direction !== "inspect" : hasMany) ? format.name : undefined;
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
