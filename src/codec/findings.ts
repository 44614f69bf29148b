/**
 * What is wrong with the record being converted. The loops do not throw, which would cost more than a good
 * record does: they add a finding and return `Result.Failed`. Each level then adds its own step to the path.
 */

import { type ErrorCode, type ErrorFacts, type Fix, ProtoshiftError } from "../common/errors.js";
import { describeLimit, type Limits } from "../common/limits.js";
import type { BadRecord } from "../common/records.js";

/** Returned in place of a position. */
export const enum Result {
  Failed = -1,
  /** There turned out to be no value. */
  Nothing = -2,
}

export interface Fault {
  code: ErrorCode;
  detail: string;
  offset: number;
  path: string;
  /** In the text format. */
  line?: number;
  fix?: Fix;
  /** Worked out only for a fault that somebody will read. */
  hint: (() => string | undefined) | undefined;
}

export interface UnknownField {
  number: number;
  path: string;
}

/** A record can hold millions of either; a reader needs the first few. */
const MAX_FAULTS = 100;
const MAX_UNKNOWN_FIELDS = 1000;

/** A longer key is cut short in a path. */
export const MAX_PATH_STEP_LENGTH = 200;

type Mark = Pick<
  Findings,
  "count" | "knownFields" | "unknownFields" | "overwrittenFields" | "lostFault" | "lostUnknownField"
>;

class Findings {
  /** Faults and unknown fields in the order met, so that a level can tell which were met below it. */
  all: (Fault | UnknownField)[] = [];
  /** The length of `all`, which the loops read often. */
  count = 0;
  faults: Fault[] = [];
  lostFault = false;
  lostUnknownField = false;
  /** A packed list counts as one. */
  knownFields = 0;
  /** Unknown fields are always counted, and listed only for a report. */
  unknownFields = 0;
  overwrittenFields = 0;
  cutTimes = 0;

  /** Where the record starts in the input. Users see offsets from there. */
  origin = 0;

  /** With `rewind`, lets a part be read on trial. */
  mark(): Mark {
    const { count, knownFields, unknownFields, overwrittenFields, lostFault, lostUnknownField } = this;
    return { count, knownFields, unknownFields, overwrittenFields, lostFault, lostUnknownField };
  }

  rewind(mark: Mark): void {
    if (this.count > mark.count) {
      this.all.length = mark.count;
      this.faults = this.all.filter((found) => "code" in found);
    }
    this.count = mark.count;
    this.knownFields = mark.knownFields;
    this.unknownFields = mark.unknownFields;
    this.overwrittenFields = mark.overwrittenFields;
    this.lostFault = mark.lostFault;
    this.lostUnknownField = mark.lostUnknownField;
  }

  clear(origin = 0): void {
    this.origin = origin;
    this.knownFields = 0;
    this.unknownFields = 0;
    this.overwrittenFields = 0;
    this.cutTimes = 0;
    if (this.count === 0) return;
    this.count = 0;
    this.all = [];
    this.faults = [];
    this.lostFault = false;
    this.lostUnknownField = false;
  }
}

export const findings = new Findings();

/** Notes a fault at a byte of the input. */
export function fail(code: ErrorCode, detail: string, offset: number, hint?: Fault["hint"]): Result.Failed {
  if (findings.faults.length === MAX_FAULTS) {
    findings.lostFault = true;
  } else {
    const fault = { code, detail, offset, path: "", hint };
    findings.count = findings.all.push(fault);
    findings.faults.push(fault);
  }
  return Result.Failed;
}

export function failMalformed(detail: string, offset: number): Result.Failed {
  return fail("MALFORMED_PROTOBUF", detail, offset);
}

export function failBadRecord({ code, detail, offset = 0, line, hint, fix }: BadRecord): void {
  fail(code, detail, findings.origin + offset, () => hint);
  findings.faults[0].line = line;
  findings.faults[0].fix = fix;
}

export function failTooDeep(limits: Limits, offset: number): Result.Failed {
  return fail("LIMIT_EXCEEDED", describeLimit("depth", limits), offset);
}

export function noteUnknownField(number: number): void {
  if (findings.count - findings.faults.length === MAX_UNKNOWN_FIELDS) findings.lostUnknownField = true;
  else findings.count = findings.all.push({ number, path: "" });
}

/** Puts `step` (`.name`, `[2]` or `["key"]`) before the paths of the findings from `first` on. */
export function prependStep(step: string, first: number): Result.Failed {
  const { all } = findings;
  for (let index = first; index < all.length; index++) all[index].path = step + all[index].path;
  return Result.Failed;
}

/** Puts `step` before the path of the fault just noted. */
export function placeFault(step: string): Result.Failed {
  return findings.lostFault ? Result.Failed : prependStep(step, findings.count - 1);
}

/** A finding's path as users see it: `orders[2].sku`. */
export function pathOf({ path }: Fault | UnknownField): string {
  return path.startsWith(".") ? path.slice(1) : path;
}

/** Where a fault lies and what would mend it, as users see it. */
export function factsOf(fault: Fault): ErrorFacts {
  return {
    path: pathOf(fault) || undefined,
    offset: Math.max(0, fault.offset - findings.origin),
    line: fault.line,
    hint: fault.hint?.(),
  };
}

/** The error that fails a request for this fault. */
export function errorOf(fault: Fault): ProtoshiftError {
  const limit = fault.code === "LIMIT_EXCEEDED" ? "depth" : undefined;
  return new ProtoshiftError(fault.code, fault.detail, { ...factsOf(fault), fix: fault.fix, limit });
}
