/** Every format of every layer, by the value of the layer's option. */
import { BASE64 } from "./encodings/base64.js";
import { HEX } from "./encodings/hex.js";
import { DELIMITED } from "./framings/delimited.js";
import { GRPC } from "./framings/grpc.js";
import { LINES } from "./framings/lines.js";
import { NONE } from "./framings/none.js";

export const ENCODINGS = { binary: undefined, base64: BASE64, hex: HEX };

/** `confluent` is one record with that header. */
export const FRAMINGS = { none: NONE, delimited: DELIMITED, grpc: GRPC, lines: LINES, confluent: NONE };
