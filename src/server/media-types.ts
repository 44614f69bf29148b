import { ROW_FORMATS } from "../rows/formats.js";

export const JSON_TYPE = ROW_FORMATS.json.mediaType;
export const NDJSON_TYPE = ROW_FORMATS.ndjson.mediaType;
export const PROTOBUF_TYPE = "application/protobuf";
export const PROBLEM_TYPE = "application/problem+json";
export const TEXT_TYPE = "text/plain; charset=utf-8";
export const BYTES_TYPE = "application/octet-stream";
