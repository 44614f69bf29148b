import type { Summary } from "../convert/conversion.js";

interface SummaryHeader {
  name: string;
  description: string;
  type: "integer" | "string";
  /** Undefined leaves the header out. */
  valueIn(summary: Summary): number | string | undefined;
}

/** The headers in which a conversion's reply says what became of its records. */
export const SUMMARY_HEADERS: SummaryHeader[] = [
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
    name: "Protoshift-Confluent-Id",
    description: "The schema id in the first record's Confluent header.",
    type: "integer",
    valueIn: ({ confluentId }) => confluentId,
  },
];

/** Adds names and values in turn. */
export function addSummaryHeaders(headers: string[], summary: Summary): void {
  for (const { name, valueIn } of SUMMARY_HEADERS) {
    const value = valueIn(summary);
    if (value !== undefined) headers.push(name, `${value}`);
  }
}
