import { keyword, namesOf, type Option, text, type ValuesOf } from "../common/option.js";
import { COMPRESSIONS, ENCODINGS, FRAMINGS, HEADERS } from "./formats.js";

/** The options that each choose the format of one layer, from the outside in. */
export const LAYER_OPTIONS = {
  encoding: keyword(
    "encoding",
    namesOf(ENCODINGS),
    "How the Protobuf side is written: decode's payload, encode's result.",
  ),
  compression: keyword("compression", namesOf(COMPRESSIONS), "How the Protobuf side is compressed."),
  compressionScope: keyword(
    "compression.scope",
    ["payload", "record"],
    "Whether the compression lies around the whole payload, or around each record inside its framing. With `framing=lines` it is always each record.",
  ),
  framing: keyword("framing", namesOf(FRAMINGS), "How records are set apart on the Protobuf side."),
  separator: text("separator", 256, "The bytes after each record, with escapes such as `\\n` and `\\x1e`."),
  header: keyword("header", namesOf(HEADERS), "What stands before the message in each record."),
};

export type Layers = ValuesOf<typeof LAYER_OPTIONS>;

/** The options that say what lies around a message. */
export const PAYLOAD_OPTIONS = {
  ...LAYER_OPTIONS,
  confluentId: {
    key: "confluent.id",
    schema: { type: "integer", minimum: 0, maximum: 2 ** 32 - 1 },
    default: undefined,
    about: "Encode: the schema id to write in a Confluent header.",
  } as Option<number | undefined>,
  confluentGuid: text("confluent.guid", 36, "Encode: the schema's GUID, to write in place of its id."),
  confluentHeader: text(
    "confluent.header",
    1024,
    "Decode: the Kafka header `__value_schema_id`, in base64 or hex, for values that have no header before them.",
  ),
  confluentIndexes: {
    ...keyword(
      "confluent.indexes",
      ["skip-maps", "count-maps"],
      "Whether a Confluent header's indexes count map entries among the nested messages, as Python's client does. By default they count what the schema's text declares, unless a record fits only the other message.",
    ),
    default: undefined,
  } as Option<"skip-maps" | "count-maps" | undefined>,
  registryContext: text(
    "schema.registry.context",
    255,
    "The context of the schema registry that ids and subjects belong to: `.prod`.",
  ),
};

export type PayloadOptions = ValuesOf<typeof PAYLOAD_OPTIONS> & {
  /** Whether `encoding` was given. If not, lines are in base64. */
  readonly hasEncoding?: boolean;
  /** Whether the header was asked for as `framing=confluent`. Its faults are then the framing's, which no mode forgives. */
  readonly headerIsFraming?: boolean;
};
