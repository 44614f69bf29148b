import { keyword, namesOf, type Option, type ValuesOf } from "../common/option.js";
import { ENCODINGS, FRAMINGS } from "./formats.js";

/** The options that say what lies around a message. */
export const PAYLOAD_OPTIONS = {
  encoding: keyword(
    "encoding",
    namesOf(ENCODINGS),
    "How the Protobuf side is written: decode's payload, encode's result.",
  ),
  framing: keyword("framing", namesOf(FRAMINGS), "How records are set apart on the Protobuf side."),
  confluentId: {
    key: "confluent.id",
    schema: { type: "integer", minimum: 0, maximum: 2 ** 32 - 1 },
    default: undefined,
    about: "Encode: the schema id to write with `framing=confluent`.",
  } as Option<number | undefined>,
};

export type PayloadOptions = ValuesOf<typeof PAYLOAD_OPTIONS>;
