import type { CodecOptions } from "./options.js";

/** What decode prints for a field that the message does not hold. */
export type Absence =
  | "omitted"
  | "null"
  /** The declared `[default]` or else the type's zero; an empty array or map. */
  | "default"
  /** The declared `[default]`, or else null. */
  | "declared"
  /** A message with every field absent. */
  | "row";

/** Absence for each sort of field. `plain` is a scalar without presence. */
export interface AbsenceRules {
  plain: Absence;
  scalar: Absence;
  message: Absence;
  collection: Absence;
}

/** A dialect is data: defaults for the options, and the few rules that have no option. */
export interface Dialect {
  defaults: Partial<CodecOptions>;
  /** Rows of a SQL engine: declaration order, no extensions, no unsigned types, well-known types as structs. */
  rows: boolean;
  /** A Timestamp is a SQL timestamp, and a Duration a day-time interval. */
  sqlTimes: boolean;
  /** A struct without columns is dropped, or with `retain.empty.message.types` given a dummy one. */
  dropsEmptyStructs: boolean;
  /** Decode refuses a type that contains itself, unless a depth is set. */
  refusesRecursion: boolean;
  /** In the root message, a wrong wire type or a closed enum's undefined number is a fault. */
  strictRoot: boolean;
  /** Keys and columns match a field's name in any case. */
  ignoresCase: boolean;
  /** Encode takes a bare scalar for a wrapper. */
  takesBareWrappers: boolean;
  /** Encode writes the default for a required scalar that is null. */
  fillsRequired: boolean;
  /** Encode refuses a number that an open enum does not define, unless `enums.as.ints` is set. */
  refusesUndefinedEnums: boolean;
  /** Decode reads what Java's parser reads: bad UTF-8 where it does not validate, and varints that overflow. */
  parsesAsJava: boolean;
  /** The text of an Any has the numbers and the escapes of Java's printer. */
  printsAnyAsJava: boolean;
  /** An enum's declared default is printed under the name that it is declared by, and not the first for its number. */
  keepsAliasOfDefault: boolean;
  /** Encode takes `columns` of the types that cast to a field's, which decode does not give. */
  takesCastColumns: boolean;
  /** `protobuf.write-null-string-literal` is Java source, with its escapes. */
  unescapesNullString: boolean;
  /** The root message's syntax picks the absence rules for the whole tree. */
  syntaxFromRoot: boolean;
  /** Rules in the form of `bytes.fields`. Those of the option win over them. */
  bytesFields: string;
  absence: (options: CodecOptions) => { proto2: AbsenceRules; proto3: AbsenceRules };
  /** The name for a number that an open enum does not define. Without one, the number is printed. */
  undefinedEnum?: (enumName: string, number: number) => string;
}

const OMITTED: AbsenceRules = {
  plain: "omitted",
  scalar: "omitted",
  message: "omitted",
  collection: "omitted",
};
const NULLS: AbsenceRules = { plain: "null", scalar: "null", message: "null", collection: "null" };
const DEFAULTS: AbsenceRules = { plain: "default", scalar: "default", message: "row", collection: "default" };
const SPARK: AbsenceRules = { plain: "null", scalar: "declared", message: "null", collection: "default" };
const FLINK_PROTO3: AbsenceRules = { ...NULLS, plain: "default", scalar: "default" };

/** What the Flink family prints for an enum number that has no name. */
export const UNRECOGNIZED = "UNRECOGNIZED";

/** The rules of the canonical mapping, which the other dialects depart from. */
const CANONICAL = {
  rows: false,
  sqlTimes: false,
  dropsEmptyStructs: false,
  refusesRecursion: false,
  strictRoot: false,
  ignoresCase: false,
  takesBareWrappers: false,
  fillsRequired: false,
  refusesUndefinedEnums: false,
  parsesAsJava: false,
  printsAnyAsJava: false,
  keepsAliasOfDefault: false,
  takesCastColumns: false,
  unescapesNullString: false,
  syntaxFromRoot: false,
  bytesFields: "",
};

const ROW_DEFAULTS = { names: "proto", int64: "number", fieldOrder: "number" } as const;
const FLINK_FAMILY = {
  ...CANONICAL,
  rows: true,
  parsesAsJava: true,
  unescapesNullString: true,
  syntaxFromRoot: true,
  undefinedEnum: (): string => UNRECOGNIZED,
};

const PROTOJSON: Dialect = {
  ...CANONICAL,
  defaults: {},
  absence: ({ emitDefaults }) => {
    const rules: AbsenceRules = emitDefaults ? { ...OMITTED, collection: "default" } : OMITTED;
    return { proto2: rules, proto3: rules };
  },
};

export const DIALECTS: Record<CodecOptions["dialect"], Dialect> = {
  protojson: PROTOJSON,
  // https://opentelemetry.io/docs/specs/otlp/#json-protobuf-encoding
  otlp: {
    ...PROTOJSON,
    defaults: { enumsAsInts: true, ignoreUnknown: true },
    bytesFields: "trace_id:hex,span_id:hex,parent_span_id:hex,profile_id:hex",
  },
  spark: {
    ...CANONICAL,
    defaults: ROW_DEFAULTS,
    rows: true,
    sqlTimes: true,
    dropsEmptyStructs: true,
    refusesRecursion: true,
    strictRoot: true,
    ignoresCase: true,
    takesBareWrappers: true,
    fillsRequired: true,
    refusesUndefinedEnums: true,
    parsesAsJava: true,
    printsAnyAsJava: true,
    keepsAliasOfDefault: true,
    takesCastColumns: true,
    absence: () => ({ proto2: SPARK, proto3: SPARK }),
    undefinedEnum: (enumName, number) => `UNKNOWN_ENUM_VALUE_${enumName}_${number}`,
  },
  flink: {
    ...FLINK_FAMILY,
    defaults: { ...ROW_DEFAULTS, nullElements: "default" },
    absence: ({ readDefaults }) =>
      readDefaults ? { proto2: DEFAULTS, proto3: DEFAULTS } : { proto2: NULLS, proto3: FLINK_PROTO3 },
  },
  "flink-pb": {
    ...FLINK_FAMILY,
    defaults: { ...ROW_DEFAULTS, nullElements: "drop", emitDefaults: true, fieldOrder: "json" },
    unescapesNullString: false,
    absence: ({ ignoreDefaults }) => ({ proto2: ignoreDefaults ? NULLS : DEFAULTS, proto3: DEFAULTS }),
  },
  feathub: {
    ...FLINK_FAMILY,
    defaults: { ...ROW_DEFAULTS, nullElements: "default", mode: "SALVAGE" },
    absence: ({ readDefaults }) => ({ proto2: readDefaults ? DEFAULTS : NULLS, proto3: DEFAULTS }),
  },
};
