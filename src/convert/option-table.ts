import { CODEC_OPTIONS, type CodecOptions } from "../codec/options/options.js";
import { flag, type Option } from "../common/option.js";
import { PAYLOAD_OPTIONS, type PayloadOptions } from "../payload/options.js";

/** Every option. Parsing, OpenAPI, the command's flags, the library's types and the manual all come from here. */
export const OPTIONS = {
  ...CODEC_OPTIONS,
  ...PAYLOAD_OPTIONS,
  annotate: flag(
    "annotate",
    "Inspect: add each message's bytes and, given its schema, each field's name, type and place in the JSON.",
  ),
};

export type Options = CodecOptions & PayloadOptions & { readonly annotate: boolean };

/** The engines' boolean aliases of `mode`: true is the mode named here, false is FAILFAST. */
export const MODE_SWITCHES = (
  [
    ["ignore_parse_error", "SALVAGE"],
    ["pb.ignore-parse-errors", "DROPMALFORMED"],
    ["protobuf.ignore-parse-errors", "DROPMALFORMED"],
  ] as const
).map(([key, mode]) => ({
  ...flag(key, `Decode: true is \`mode=${mode}\`, false is \`mode=FAILFAST\`.`),
  mode,
}));

/** Everything that can be given as an option, for documentation. */
export const ALL_OPTIONS: readonly Option<unknown>[] = [...Object.values(OPTIONS), ...MODE_SWITCHES];
