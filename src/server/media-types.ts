export const JSON_TYPE = "application/json";
export const NDJSON_TYPE = "application/x-ndjson";
export const PROTOBUF_TYPE = "application/protobuf";
export const PROBLEM_TYPE = "application/problem+json";
export const TEXT_TYPE = "text/plain; charset=utf-8";
