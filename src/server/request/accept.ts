import Negotiator from "negotiator";
import { JSON_TYPE, NDJSON_TYPE } from "../media-types.js";

/** Whether the Accept header prefers NDJSON to an array. Where it names both alike, NDJSON is the more telling wish. */
export function prefersNdjson(header: string | undefined): boolean {
  if (header === undefined) return false;
  // Parameters such as charset would keep a type from matching.
  const ranges = header
    .toLowerCase()
    .replace(/;(?!\s*q=)[^;,]*/g, "")
    .split(",");
  const accept = ranges
    .toSorted((a, b) => Number(b.includes(NDJSON_TYPE)) - Number(a.includes(NDJSON_TYPE)))
    .join();
  return new Negotiator({ headers: { accept } }).mediaType([JSON_TYPE, NDJSON_TYPE]) === NDJSON_TYPE;
}
