/** Decodes one record of the input, and applies the `mode` if it is bad. */

import { limitExceeded } from "../../common/limits.js";
import type { BadRecord } from "../../common/records.js";
import { Varint } from "../../common/varint.js";
import { type Counts, countMalformed } from "../counts.js";
import { errorOf, factsOf, failBadRecord, findings, pathOf } from "../findings.js";
import { mapKeys } from "../map-keys.js";
import { output, reserve } from "../memory.js";
import { fateOfBadRecord } from "../mode.js";
import type { MessagePlan, Rules } from "../plan/plan.js";
import { printText, textOf } from "../plan/text.js";
import { tenthByte } from "../wire.js";
import { forgetFolds } from "./folds.js";
import { printMessage } from "./message.js";
import { pushSpan, Span, spans } from "./spans.js";

const NULL = textOf("null");

/** Adds the JSON of the message between two positions to the output. False if the record is dropped. */
export function decodeRecord(plan: MessagePlan, start: number, end: number, counts: Counts): boolean {
  const { rules } = plan;
  beginRecord(rules, start, counts);
  return endRecord(rules, printRoot(plan, start, end), counts);
}

/** Readies the walk of the message between two positions, which becomes the first span. */
export function beginRoot({ limits, takesOverflow }: Rules, start: number, end: number): void {
  if (end - start > limits.messageBytes) throw limitExceeded("messageBytes", limits);
  tenthByte.max = takesOverflow === true ? Varint.Payload : 1;
  spans.top = 0;
  mapKeys.top = 0;
  pushSpan(0, start, end);
  reserve(output.length, 0);
  output.limitTo("jsonBytes", limits);
}

/** Adds a message's JSON to the output. False, with nothing added, if it is malformed. */
export function printRoot(plan: MessagePlan, start: number, end: number): boolean {
  const { limits } = plan.rules;
  const open = output.length;
  beginRoot(plan.rules, start, end);
  const close = printMessage(plan, 0, Span.Size, open, 1);
  forgetFolds();
  output.liftLimit();
  if (close - open > limits.jsonBytes) throw limitExceeded("jsonBytes", limits);
  if (close >= 0) output.length = close;
  return close >= 0;
}

/** Prints a record that has no bytes: a null one, or a bad one. */
export function decodeWithoutBytes(rules: RecordRules, bad: BadRecord | null, counts: Counts): boolean {
  beginRecord(rules, 0, counts);
  if (bad) failBadRecord(bad);
  else output.length = printText(NULL, output.length);
  return endRecord(rules, bad === null, counts);
}

export type RecordRules = Pick<Rules, "mode" | "reports">;

function beginRecord({ reports }: RecordRules, start: number, counts: Counts): void {
  findings.clear(start);
  if (reports) output.writeText(`{"record":${counts.records},"value":`);
  counts.records++;
}

/** Applies the `mode` to the findings, and counts them. Whether the record gives a row, be it a null. */
export function settleRecord({ mode }: Pick<Rules, "mode">, isRead: boolean, counts: Counts): boolean {
  if (findings.faults.length > 0) {
    if (fateOfBadRecord(mode) === "fails") throw errorOf(findings.faults[0]);
    countMalformed(counts);
  }
  if (!isRead) return fateOfBadRecord(mode) === "null";
  counts.unknownFields += findings.unknownFields;
  if (findings.unknownFields > findings.knownFields) counts.mostlyUnknown++;
  counts.overwrittenFields += findings.overwrittenFields;
  counts.cutTimes += findings.cutTimes;
  return true;
}

function endRecord(rules: RecordRules, isPrinted: boolean, counts: Counts): boolean {
  if (!settleRecord(rules, isPrinted, counts) && !rules.reports) return false;
  if (!isPrinted) output.length = printText(NULL, output.length);
  if (rules.reports) printFindings();
  return true;
}

/** The rest of a report, after its value. */
function printFindings(): void {
  if (findings.count === 0 && findings.overwrittenFields === 0) {
    output.writeText(',"errors":[],"unknownFields":[]}');
    return;
  }
  const errors = findings.faults.map((fault) => ({
    code: fault.code,
    detail: fault.detail,
    ...factsOf(fault),
  }));
  const unknownFields = findings.all.flatMap((found) =>
    "number" in found ? [{ path: pathOf(found), number: found.number }] : [],
  );
  const truncated = findings.lostFault || findings.lostUnknownField || undefined;
  const overwrittenFields = findings.overwrittenFields || undefined;
  output.writeText(`,${JSON.stringify({ errors, unknownFields, overwrittenFields, truncated }).slice(1)}`);
}
