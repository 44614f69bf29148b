import { flag, keyword, type Option, text, type ValuesOf } from "../../common/option.js";

/** The options that decide how a message and its JSON map to each other. */
export const CODEC_OPTIONS = {
  dialect: keyword(
    "dialect",
    ["protojson", "spark", "flink", "flink-pb", "feathub", "otlp"],
    "A set of defaults. `protojson` is the canonical mapping, and `otlp` is OpenTelemetry's JSON. The others give that engine's rows.",
  ),
  mode: keyword(
    "mode",
    ["FAILFAST", "PERMISSIVE", "DROPMALFORMED", "SALVAGE"],
    "What becomes of a record that cannot be converted. By default it fails the request.",
  ),
  names: keyword(
    "names",
    ["json", "proto"],
    "Decode: lowerCamelCase or declared field names. Encode takes both.",
  ),
  int64: keyword(
    "int64",
    ["string", "number"],
    "Decode: 64-bit integers quoted or bare, with every digit. Encode takes both.",
  ),
  enumsAsInts: flag("enums.as.ints", "Decode: print enum numbers instead of names."),
  emitDefaults: flag(
    "emit.default.values",
    "Decode: print absent fields that have no presence. Encode: write the zeros that the JSON gives.",
  ),
  ignoreUnknown: flag("ignore.unknown.fields", "Encode: skip unknown keys and unknown enum names."),
  rejectUnknown: flag(
    "reject.unknown.fields",
    "A field that the schema lacks makes the record malformed. In encode, that is the member `[@unknown]`.",
  ),
  unknownFields: keyword(
    "unknown.fields",
    ["skip", "keep"],
    "Decode: the fields that the schema lacks are skipped, or kept in the member `[@unknown]` of their message, which encode writes back.",
  ),
  maxRecursion: {
    key: "recursive.fields.max.depth",
    schema: { type: "integer", minimum: -1, maximum: 10, not: { const: 0 } },
    default: -1,
    about: "Decode: how often one message type may appear on a path, 1 to 10. -1 sets no bound.",
  } as Option<number>,
  columns: text(
    "columns",
    1 << 20,
    "Which fields, in which order, of which type: `id BIGINT, address.city`.",
  ),
  bytesFields: text(
    "bytes.fields",
    8192,
    "What bytes fields hold: `trace_id:hex,note:text,Envelope.payload:acme.Reading`.",
  ),
  lenient: flag(
    "lenient",
    "Encode: also take times, enum names and bools as people type them, and what Go's encoding/json prints, if they have one meaning.",
  ),
  nullElements: keyword(
    "null.elements",
    ["error", "drop", "default"],
    "Encode: a null inside an array fails, is left out, or becomes the type's default.",
  ),
  nullString: text(
    "protobuf.write-null-string-literal",
    1024,
    "Encode: what a null string inside an array or map becomes.",
  ),
  readDefaults: flag(
    "protobuf.read-default-values",
    "Decode, `flink` and `feathub`: absent fields read as defaults.",
  ),
  ignoreDefaults: flag("pb.ignore-default-values", "Decode, `flink-pb`: absent proto2 fields are null."),
  anyAsJson: flag("convert.any.fields.to.json", "Row dialects: an Any is a string that holds its ProtoJSON."),
  upcastUnsigned: flag("upcast.unsigned.ints", "Row dialects: uint32 and uint64 stay positive."),
  unwrapWrappers: flag("unwrap.primitive.wrapper.types", "Row dialects: the nine wrappers are their scalar."),
  retainEmpty: flag("retain.empty.message.types", "`spark`: an empty message stays, with one dummy column."),
  extensions: flag(
    "extensions",
    "Row dialects: proto2 extensions are columns too, after the declared fields.",
  ),
  invalidUtf8: {
    ...keyword(
      "invalid.utf8",
      ["error", "replace"],
      "Decode: a string that is not UTF-8 is a fault, or has its bad bytes replaced by U+FFFD. By default, row dialects replace wherever Java does not validate.",
    ),
    default: undefined,
  } as Option<"error" | "replace" | undefined>,
  fieldOrder: keyword(
    "field.order",
    ["json", "number"],
    "Encode: write fields in the order of the JSON, or of their numbers.",
  ),
  timeUnit: {
    ...keyword(
      "time.unit",
      ["microseconds", "nanoseconds"],
      "What the times of an Arrow or Parquet table count. Encode: the unit of an integer column for a Duration.",
    ),
    default: undefined,
  } as Option<"microseconds" | "nanoseconds" | undefined>,
  report: flag("report", "Decode: wrap each record with its number, its errors and its unknown fields."),
};

export type CodecOptions = ValuesOf<typeof CODEC_OPTIONS> & {
  /** The mode of encode. Only `mode` itself sets it, and no alias or dialect: the engines forgive errors only in reading. */
  readonly encodeMode?: ValuesOf<typeof CODEC_OPTIONS>["mode"];
};
