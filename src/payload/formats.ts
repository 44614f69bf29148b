/** Every format of every layer, by the value of the layer's option. The first of each is the default. */

import { SNAPPY } from "./compressions/snappy.js";
import { GZIP, ZLIB } from "./compressions/zlib.js";
import { ZSTD } from "./compressions/zstd.js";
import { BASE64 } from "./encodings/base64.js";
import { HEX } from "./encodings/hex.js";
import { LATIN1 } from "./encodings/latin1.js";
import { LITERAL } from "./encodings/literal.js";
import { DELIMITED } from "./framings/delimited.js";
import { LENGTH16, LENGTH16_LE, LENGTH32, LENGTH32_LE } from "./framings/fixed-length.js";
import { GRPC } from "./framings/grpc.js";
import { KPL } from "./framings/kpl.js";
import { LINES } from "./framings/lines.js";
import { NONE } from "./framings/none.js";
import { SEPARATED } from "./framings/separated.js";
import { TFRECORD } from "./framings/tfrecord.js";
import { APICURIO } from "./headers/apicurio.js";
import { CONFLUENT, CONFLUENT_ID, CONFLUENT_INDEXES } from "./headers/confluent.js";
import { GLUE, GLUE_INDEX } from "./headers/glue.js";
import { K8S } from "./headers/k8s.js";

/** `text` writes a message and not bytes, so it is the innermost layer: see text-format.ts. */
export const ENCODINGS = {
  binary: undefined,
  base64: BASE64,
  hex: HEX,
  literal: LITERAL,
  latin1: LATIN1,
  text: undefined,
};

export const COMPRESSIONS = { none: undefined, gzip: GZIP, zlib: ZLIB, zstd: ZSTD, snappy: SNAPPY };

/** `confluent` is one record with that header. Parsing turns it into `header=confluent`. */
export const FRAMINGS = {
  none: NONE,
  delimited: DELIMITED,
  length32: LENGTH32,
  length32le: LENGTH32_LE,
  length16: LENGTH16,
  length16le: LENGTH16_LE,
  grpc: GRPC,
  tfrecord: TFRECORD,
  kpl: KPL,
  separated: SEPARATED,
  lines: LINES,
  confluent: NONE,
};

export const HEADERS = {
  none: undefined,
  confluent: CONFLUENT,
  glue: GLUE,
  apicurio: APICURIO,
  k8s: K8S,
  "confluent-id": CONFLUENT_ID,
  "confluent-indexes": CONFLUENT_INDEXES,
  "glue-index": GLUE_INDEX,
};
