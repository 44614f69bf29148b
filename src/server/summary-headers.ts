import type { Direction } from "../convert/job.js";
import type { ConversionSummary } from "../convert/summary.js";

interface SummaryHeader {
  name: string;
  description: string;
  type: "integer" | "string";
  /** Undefined leaves the header out. */
  valueIn(summary: ConversionSummary, direction: Direction): number | string | undefined;
}

/** Proxies refuse a reply whose headers are long. */
const MAX_VALUE_LENGTH = 2000;

/** The headers in which a conversion's reply says what became of its records. */
const SUMMARY_HEADERS: SummaryHeader[] = [
  {
    name: "Protoshift-Records",
    description: "How many records were read.",
    type: "integer",
    valueIn: ({ records }) => records,
  },
  {
    name: "Protoshift-Malformed",
    description: "How many of them were dropped, nulled or salvaged.",
    type: "integer",
    valueIn: ({ malformed }) => malformed,
  },
  {
    name: "Protoshift-Malformed-Records",
    description: "The numbers of the first 100 of those, from 0, with commas between them.",
    type: "string",
    valueIn: ({ malformed, malformedRecords }) => (malformed > 0 ? malformedRecords.join() : undefined),
  },
  {
    name: "Protoshift-Skipped",
    description: "How many records `record.type` left out, if any.",
    type: "integer",
    valueIn: ({ skipped }) => skipped || undefined,
  },
  {
    name: "Protoshift-Confluent-Id",
    description: "The schema id in the first record's Confluent header.",
    type: "integer",
    valueIn: ({ confluentId }) => confluentId,
  },
  {
    name: "Protoshift-Confluent-Guid",
    description: "The GUID, where that header has one in place of the id.",
    type: "string",
    valueIn: ({ confluentGuid }) => confluentGuid,
  },
  {
    name: "Protoshift-Message",
    description:
      "Decode with `header`: the full names of the first 20 messages that records were read as, with commas between them.",
    type: "string",
    valueIn: ({ messages }) => messages?.join().slice(0, MAX_VALUE_LENGTH),
  },
  {
    name: "Protoshift-Unknown-Fields",
    description:
      "Decode: how many fields were skipped because the schema lacks them. Many can mean the wrong message.",
    type: "integer",
    valueIn: ({ unknownFields }, direction) => (direction === "decode" ? unknownFields : undefined),
  },
  {
    name: "Protoshift-Overwritten-Fields",
    description:
      "Decode: how many values of singular fields a later one replaced. Any can mean that records were joined, and need a `framing`.",
    type: "integer",
    valueIn: ({ overwrittenFields }, direction) => (direction === "decode" ? overwrittenFields : undefined),
  },
  {
    name: "Protoshift-Cut-Times",
    description: "Decode: how many timestamps and durations lost their nanoseconds, if any did.",
    type: "integer",
    valueIn: ({ cutTimes }, direction) => (direction === "decode" && cutTimes) || undefined,
  },
  {
    name: "Protoshift-Warning",
    description:
      "What else to know of the result, in words: that most fields are unknown and another message fits better, that fields stay encrypted, or that a header can mean two messages.",
    type: "string",
    valueIn: ({ warnings }) =>
      warnings
        ?.join(" ")
        .replace(/[^ -~]/g, "?")
        .slice(0, MAX_VALUE_LENGTH),
  },
  {
    name: "Protoshift-Grpc-Status",
    description: "The status code in a gRPC-web trailer or in Connect's end frame. 0 is success.",
    type: "integer",
    valueIn: ({ grpcStatus }) => grpcStatus,
  },
  {
    name: "Protoshift-Grpc-Message",
    description: "The start of that status's message, percent-encoded.",
    type: "string",
    valueIn: ({ grpcMessage }) => grpcMessage && encodeURIComponent(Buffer.from(grpcMessage).toString()),
  },
];

/** Adds names and values in turn. */
export function addSummaryHeaders(headers: string[], summary: ConversionSummary, direction: Direction): void {
  for (const { name, valueIn } of SUMMARY_HEADERS) {
    const value = valueIn(summary, direction);
    if (value !== undefined) headers.push(name, `${value}`);
  }
}

/** The headers that say what a name stood for. */
export const VERSION_HEADERS = {
  id: {
    name: "Protoshift-Schema-Id",
    description: "If `schema` is a name: the id of its schema.",
    type: "string",
  },
  version: {
    name: "Protoshift-Schema-Version",
    description: "And the number of its version.",
    type: "integer",
  },
};

export const REPLY_HEADERS = [...SUMMARY_HEADERS, ...Object.values(VERSION_HEADERS)];
