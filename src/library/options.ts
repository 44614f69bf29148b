// Generated from the option table by `npm run generate`.

/** The service's options, each under its key and in camel case. */
export interface ConverterOptions {
  /** A set of defaults. `protojson` is the canonical mapping, and `otlp` is OpenTelemetry's JSON. The others give that engine's rows. */
  "dialect"?: "protojson" | "spark" | "flink" | "flink-pb" | "feathub" | "otlp";
  /** What becomes of a record that cannot be converted. By default it fails the request. */
  "mode"?: "FAILFAST" | "PERMISSIVE" | "DROPMALFORMED" | "SALVAGE";
  /** Decode: lowerCamelCase or declared field names. Encode takes both. */
  "names"?: "json" | "proto";
  /** Decode: 64-bit integers quoted or bare, with every digit. Encode takes both. */
  "int64"?: "string" | "number";
  /** Decode: print enum numbers instead of names. */
  "enums.as.ints"?: boolean;
  /** Decode: print enum numbers instead of names. */
  "enumsAsInts"?: boolean;
  /** Decode: print absent fields that have no presence. Encode: write the zeros that the JSON gives. */
  "emit.default.values"?: boolean;
  /** Decode: print absent fields that have no presence. Encode: write the zeros that the JSON gives. */
  "emitDefaultValues"?: boolean;
  /** Encode: skip unknown keys and unknown enum names. */
  "ignore.unknown.fields"?: boolean;
  /** Encode: skip unknown keys and unknown enum names. */
  "ignoreUnknownFields"?: boolean;
  /** A field that the schema lacks makes the record malformed. In encode, that is the member `[@unknown]`. */
  "reject.unknown.fields"?: boolean;
  /** A field that the schema lacks makes the record malformed. In encode, that is the member `[@unknown]`. */
  "rejectUnknownFields"?: boolean;
  /** Decode: the fields that the schema lacks are skipped, or kept in the member `[@unknown]` of their message, which encode writes back. */
  "unknown.fields"?: "skip" | "keep";
  /** Decode: the fields that the schema lacks are skipped, or kept in the member `[@unknown]` of their message, which encode writes back. */
  "unknownFields"?: "skip" | "keep";
  /** Decode: how often one message type may appear on a path, 1 to 10. -1 sets no bound. */
  "recursive.fields.max.depth"?: number;
  /** Decode: how often one message type may appear on a path, 1 to 10. -1 sets no bound. */
  "recursiveFieldsMaxDepth"?: number;
  /** Which fields, in which order, of which type: `id BIGINT, address.city`. */
  "columns"?: string;
  /** What bytes fields hold: `trace_id:hex,note:text,Envelope.payload:acme.Reading`. */
  "bytes.fields"?: string;
  /** What bytes fields hold: `trace_id:hex,note:text,Envelope.payload:acme.Reading`. */
  "bytesFields"?: string;
  /** Encode: also take times, enum names and bools as people type them, and what Go's encoding/json prints, if they have one meaning. */
  "lenient"?: boolean;
  /** Encode: a null inside an array fails, is left out, or becomes the type's default. */
  "null.elements"?: "error" | "drop" | "default";
  /** Encode: a null inside an array fails, is left out, or becomes the type's default. */
  "nullElements"?: "error" | "drop" | "default";
  /** Encode: what a null string inside an array or map becomes. */
  "protobuf.write-null-string-literal"?: string;
  /** Encode: what a null string inside an array or map becomes. */
  "protobufWriteNullStringLiteral"?: string;
  /** Decode, `flink` and `feathub`: absent fields read as defaults. */
  "protobuf.read-default-values"?: boolean;
  /** Decode, `flink` and `feathub`: absent fields read as defaults. */
  "protobufReadDefaultValues"?: boolean;
  /** Decode, `flink-pb`: absent proto2 fields are null. */
  "pb.ignore-default-values"?: boolean;
  /** Decode, `flink-pb`: absent proto2 fields are null. */
  "pbIgnoreDefaultValues"?: boolean;
  /** Row dialects: an Any is a string that holds its ProtoJSON. */
  "convert.any.fields.to.json"?: boolean;
  /** Row dialects: an Any is a string that holds its ProtoJSON. */
  "convertAnyFieldsToJson"?: boolean;
  /** Row dialects: uint32 and uint64 stay positive. */
  "upcast.unsigned.ints"?: boolean;
  /** Row dialects: uint32 and uint64 stay positive. */
  "upcastUnsignedInts"?: boolean;
  /** Row dialects: the nine wrappers are their scalar. */
  "unwrap.primitive.wrapper.types"?: boolean;
  /** Row dialects: the nine wrappers are their scalar. */
  "unwrapPrimitiveWrapperTypes"?: boolean;
  /** `spark`: an empty message stays, with one dummy column. */
  "retain.empty.message.types"?: boolean;
  /** `spark`: an empty message stays, with one dummy column. */
  "retainEmptyMessageTypes"?: boolean;
  /** Row dialects: proto2 extensions are columns too, after the declared fields. */
  "extensions"?: boolean;
  /** Decode: a string that is not UTF-8 is a fault, or has its bad bytes replaced by U+FFFD. By default, row dialects replace wherever Java does not validate. */
  "invalid.utf8"?: "error" | "replace";
  /** Decode: a string that is not UTF-8 is a fault, or has its bad bytes replaced by U+FFFD. By default, row dialects replace wherever Java does not validate. */
  "invalidUtf8"?: "error" | "replace";
  /** Encode: write fields in the order of the JSON, or of their numbers. */
  "field.order"?: "json" | "number";
  /** Encode: write fields in the order of the JSON, or of their numbers. */
  "fieldOrder"?: "json" | "number";
  /** What the times of an Arrow or Parquet table count. Encode: the unit of an integer column for a Duration. */
  "time.unit"?: "microseconds" | "nanoseconds";
  /** What the times of an Arrow or Parquet table count. Encode: the unit of an integer column for a Duration. */
  "timeUnit"?: "microseconds" | "nanoseconds";
  /** Decode: wrap each record with its number, its errors and its unknown fields. */
  "report"?: boolean;
  /** How the Protobuf side is written: decode's payload, encode's result. */
  "encoding"?: "binary" | "base64" | "hex" | "literal" | "latin1" | "text";
  /** How the Protobuf side is compressed. */
  "compression"?: "none" | "gzip" | "zlib" | "zstd" | "snappy";
  /** Whether the compression lies around the whole payload, or around each record inside its framing. With `framing=lines` it is always each record. */
  "compression.scope"?: "payload" | "record";
  /** Whether the compression lies around the whole payload, or around each record inside its framing. With `framing=lines` it is always each record. */
  "compressionScope"?: "payload" | "record";
  /** How records are set apart on the Protobuf side. */
  "framing"?: "none" | "delimited" | "length32" | "length32le" | "length16" | "length16le" | "grpc" | "tfrecord" | "kpl" | "separated" | "lines" | "confluent";
  /** The bytes after each record, with escapes such as `\n` and `\x1e`. */
  "separator"?: string;
  /** What stands before the message in each record. */
  "header"?: "none" | "confluent" | "glue" | "apicurio" | "k8s" | "confluent-id" | "confluent-indexes" | "glue-index";
  /** Encode: the schema id to write in a Confluent header. */
  "confluent.id"?: number;
  /** Encode: the schema id to write in a Confluent header. */
  "confluentId"?: number;
  /** Encode: the schema's GUID, to write in place of its id. */
  "confluent.guid"?: string;
  /** Encode: the schema's GUID, to write in place of its id. */
  "confluentGuid"?: string;
  /** Decode: the Kafka header `__value_schema_id`, in base64 or hex, for values that have no header before them. */
  "confluent.header"?: string;
  /** Decode: the Kafka header `__value_schema_id`, in base64 or hex, for values that have no header before them. */
  "confluentHeader"?: string;
  /** Whether a Confluent header's indexes count map entries among the nested messages, as Python's client does. By default they count what the schema's text declares, unless a record fits only the other message. */
  "confluent.indexes"?: "skip-maps" | "count-maps";
  /** Whether a Confluent header's indexes count map entries among the nested messages, as Python's client does. By default they count what the schema's text declares, unless a record fits only the other message. */
  "confluentIndexes"?: "skip-maps" | "count-maps";
  /** The context of the schema registry that ids and subjects belong to: `.prod`. */
  "schema.registry.context"?: string;
  /** The context of the schema registry that ids and subjects belong to: `.prod`. */
  "schemaRegistryContext"?: string;
  /** The input is records (JSON, CSV or a table) with the message at this path, such as `Records.kinesis.data`. All else in them is kept. */
  "data.column"?: string;
  /** The input is records (JSON, CSV or a table) with the message at this path, such as `Records.kinesis.data`. All else in them is kept. */
  "dataColumn"?: string;
  /** How the rows are written: decode's result, encode's input or, with `data.column`, the result of both. `arrow` is the stream. By default decode goes by Accept or the ending of `-o`, and encode by the content. */
  "rows"?: "json" | "ndjson" | "arrow" | "arrow-file" | "parquet";
  /** Decode: add a first column of this name, with each record's full message name. */
  "type.column"?: string;
  /** Decode: add a first column of this name, with each record's full message name. */
  "typeColumn"?: string;
  /** Decode: add a column of this name, with the id of each record's schema. */
  "schema.column"?: string;
  /** Decode: add a column of this name, with the id of each record's schema. */
  "schemaColumn"?: string;
  /** Decode: take only the records whose `header` names this message, and count the others. */
  "record.type"?: string;
  /** Decode: take only the records whose `header` names this message, and count the others. */
  "recordType"?: string;
  /** Inspect: add each message's bytes and, given its schema, each field's name, type and place in the JSON. */
  "annotate"?: boolean;
  /** Inspect with `annotate`: show a large message from this place in its JSON on, such as `orders[2000].items`. */
  "inspect.path"?: string;
  /** Inspect with `annotate`: show a large message from this place in its JSON on, such as `orders[2000].items`. */
  "inspectPath"?: string;
  /** Inspect: the number of the first record to show. */
  "inspect.from"?: number;
  /** Inspect: the number of the first record to show. */
  "inspectFrom"?: number;
  /** Inspect: how many records to show. */
  "inspect.count"?: number;
  /** Inspect: how many records to show. */
  "inspectCount"?: number;
  /** Decode: true is `mode=SALVAGE`, false is `mode=FAILFAST`. */
  "ignore_parse_error"?: boolean;
  /** Decode: true is `mode=SALVAGE`, false is `mode=FAILFAST`. */
  "ignoreParseError"?: boolean;
  /** Decode: true is `mode=DROPMALFORMED`, false is `mode=FAILFAST`. */
  "pb.ignore-parse-errors"?: boolean;
  /** Decode: true is `mode=DROPMALFORMED`, false is `mode=FAILFAST`. */
  "pbIgnoreParseErrors"?: boolean;
  /** Decode: true is `mode=DROPMALFORMED`, false is `mode=FAILFAST`. */
  "protobuf.ignore-parse-errors"?: boolean;
  /** Decode: true is `mode=DROPMALFORMED`, false is `mode=FAILFAST`. */
  "protobufIgnoreParseErrors"?: boolean;
}
