/** Converts a request's records one by one into the output, under its `mode`, and counts them. */
import { ProtoshiftError } from "../common/errors.js";
import { limitExceeded } from "../common/limits.js";
import { decodeRecord } from "./decode/record.js";
import { Encoded, encodeRecord, explainMalformed } from "./encode/record.js";
import { errorOf, factsOf, failMalformed, findings, pathOf } from "./findings.js";
import { output } from "./memory.js";
import { DIALECTS } from "./options/dialects.js";
import type { Options } from "./options/options.js";
import { JsonForm, type MessagePlan } from "./plan/plan.js";
import { findUnboundedRecursion } from "./plan/recursion.js";
import { printText, textOf } from "./plan/text.js";

/** A message's bytes; `null` for a null record; or, for a frame whose content cannot be had, the reason. */
export type Frame = Uint8Array | null | string;

export interface Counts {
  records: number;
  malformed: number;
}

/** Turns frames into JSON values. */
export interface JsonPrinter extends Counts {
  /** Adds the frame's JSON to the output. False if the record is dropped. */
  print(frame: Frame): boolean;
}

const NULL = textOf("null");

/** Whether the options put many records in one body. */
export function hasManyRecords({ framing }: Options): boolean {
  return framing !== "none" && framing !== "confluent";
}

/** Throws what decode would throw for any payload. */
export function checkDecodable(plan: MessagePlan, { dialect }: Options): void {
  const recursion = DIALECTS[dialect].refusesRecursion ? findUnboundedRecursion(plan) : undefined;
  if (recursion) throw new ProtoshiftError("RECURSIVE_SCHEMA", recursion.detail, { hint: recursion.hint });
}

/** Adds the record's number to an error, if there are many records. */
function numbered(error: unknown, record: number, options: Options): unknown {
  if (error instanceof ProtoshiftError && hasManyRecords(options)) error.facts.record = record;
  return error;
}

export class Decoder implements JsonPrinter {
  records = 0;
  malformed = 0;

  constructor(
    private readonly plan: MessagePlan,
    private readonly options: Options,
  ) {
    checkDecodable(plan, options);
  }

  print(frame: Frame): boolean {
    const record = this.records++;
    const { mode, report } = this.options;
    try {
      if (report) output.writeText(`{"record":${record},"value":`);
      const isPrinted = this.printValue(frame);
      if (findings.faults.length > 0) {
        if (mode === "FAILFAST") throw errorOf(findings.faults[0]);
        this.malformed++;
      }
      if (!isPrinted) {
        if (frame !== null && mode !== "PERMISSIVE" && !report) return false;
        output.length = printText(NULL, output.length);
      }
      if (report) printFindings();
      return true;
    } catch (error) {
      throw numbered(error, record, this.options);
    }
  }

  private printValue(frame: Frame): boolean {
    findings.clear();
    if (frame === null) return false;
    if (typeof frame === "string") {
      failMalformed(frame, 0);
      return false;
    }
    const { limits } = this.plan.rules;
    if (frame.length > limits.messageBytes) throw limitExceeded("messageBytes", limits);
    return decodeRecord(this.plan, frame);
  }
}

/** The rest of a report, after its value. */
function printFindings(): void {
  if (findings.count === 0) {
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
  output.writeText(`,${JSON.stringify({ errors, unknownFields, truncated }).slice(1)}`);
}

export class Encoder implements Counts {
  records = 0;
  malformed = 0;
  private readonly takesNull: boolean;

  constructor(
    private readonly plan: MessagePlan,
    private readonly options: Options,
  ) {
    this.takesNull = plan.rules.takesRows || (options.framing === "lines" && plan.form !== JsonForm.Value);
  }

  /** Adds the message for one JSON value to the output. `null` is a null record in any dialect. */
  write(json: Uint8Array | null): Encoded {
    const record = this.records++;
    if (json === null) return Encoded.Null;
    const { limits } = this.plan.rules;
    try {
      if (json.length > limits.jsonBytes) throw limitExceeded("jsonBytes", limits);
      const result = encodeRecord(this.plan, json, this.takesNull);
      if (result === Encoded.Malformed) {
        if (this.options.mode === "FAILFAST") throw explainMalformed(limits);
        this.malformed++;
      }
      return result;
    } catch (error) {
      throw numbered(error, record, this.options);
    }
  }
}
