/** The envelope form: one JSON object with the parameters and the payload. */

import { forEachMember } from "../../codec/encode/members.js";
import { Char } from "../../common/chars.js";
import { ProtoshiftError, quote } from "../../common/errors.js";
import { type Limits, limitExceeded, MiB } from "../../common/limits.js";
import { suggest } from "../../common/suggest.js";
import { toUtf8 } from "../../common/utf8.js";
import { isOptionKey } from "../../convert/options.js";
import type { Part } from "../../schema/load/upload.js";
import { type Pair, parameterNamed } from "./parameters.js";

export interface Envelope {
  pairs: Pair[];
  descriptors: Part[];
  /** The JSON of `data`, as it was written. */
  data: Buffer | undefined;
}

/** The most that a request's parameters may come to, descriptors and the payload apart. */
export const PARAMETER_BYTES = 2 * MiB;

const RAW_HINT = "To send the payload itself as the body, put message and schema in the query.";

export const NOT_AN_ENVELOPE =
  "With message or schema in the query, the body is the payload itself and not an envelope. To send an envelope, move them into it.";

/** Whether JSON starts with a member of an envelope and has `data`. */
export function looksLikeEnvelope(body: Buffer): boolean {
  return (
    /^\s*\{\s*"(data|message|schema|descriptor|options)"/.test(body.toString("latin1", 0, 100)) &&
    body.includes('"data"')
  );
}

function refuse(detail: string, hint?: string): ProtoshiftError {
  return new ProtoshiftError("INVALID_REQUEST", detail, { hint });
}

export function parametersTooLong(): ProtoshiftError {
  return refuse(
    `The parameters are longer than ${PARAMETER_BYTES} bytes.`,
    "A payload goes in data, and a schema in descriptor.",
  );
}

export function readEnvelope(body: Buffer, limits: Limits): Envelope {
  if (body.length === 0) throw refuse("The request has no parameters and no body.", RAW_HINT);
  const envelope: Envelope = { pairs: [], descriptors: [], data: undefined };
  for (const [key, json] of membersOf(body, limits)) {
    if (key === "data") {
      envelope.data = json;
    } else if (isJsonNull(json)) {
      // The same as leaving it out.
    } else if (key === "descriptor") {
      const bytes = stringIn(json, key);
      // Base64 is a third longer than what it writes.
      if (bytes.length > 2 * limits.schemaBytes) throw limitExceeded("schemaBytes", limits);
      envelope.descriptors.push({ bytes });
    } else if (json.length > PARAMETER_BYTES) {
      throw parametersTooLong();
    } else if (key === "options") {
      envelope.pairs = envelope.pairs.concat(optionsIn(json, limits));
    } else {
      envelope.pairs.push([key, stringIn(json, key).toString()]);
    }
  }
  return envelope;
}

function membersOf(body: Buffer, limits: Limits): Map<string, Buffer> {
  const members = new Map<string, Buffer>();
  const names = ["data", "message", "schema", "descriptor", "options"];
  let misfit: ProtoshiftError | undefined;
  const add = (key: string, json: Buffer): void => {
    if (misfit) return;
    if (members.has(key) || members.size > 2 * names.length) {
      misfit = refuse(`The envelope has ${quote(key)} twice.`);
    } else if (names.includes(key) || parameterNamed(key)) {
      members.set(key, json);
    } else {
      const hint = isOptionKey(key)
        ? "Options go in the object options."
        : `${suggest(key, names)} ${RAW_HINT}`;
      misfit = refuse(`An envelope has no member ${quote(key)}.`, hint);
    }
  };
  try {
    if (!forEachMember(toUtf8(body, "MALFORMED_JSON"), limits, add)) {
      misfit = refuse("An envelope is a JSON object.", RAW_HINT);
    }
  } catch (error) {
    if (error instanceof ProtoshiftError && members.size === 0) error.facts.hint = RAW_HINT;
    throw error;
  }
  if (misfit) throw misfit;
  return members;
}

function optionsIn(json: Buffer, limits: Limits): Pair[] {
  const pairs: Pair[] = [];
  const isObject = forEachMember(json, limits, (key, value) => {
    if (value[0] === Char.OpenBrace || value[0] === Char.OpenBracket) {
      throw new ProtoshiftError(
        "INVALID_OPTION",
        `The option ${quote(key)} must be a string, a number or a boolean.`,
      );
    }
    if (!isJsonNull(value)) {
      pairs.push([key, (value[0] === Char.Quote ? stringIn(value, key) : value).toString()]);
    }
  });
  if (!isObject) throw refuse("The envelope's options must be an object.");
  return pairs;
}

/** For JSON that is known to be valid. */
export function isJsonNull(json: Buffer): boolean {
  return json[0] === Char.LowerN;
}

/** The UTF-8 of a JSON string that is known to be valid. Without escapes, that needs no copy. */
export function stringIn(json: Buffer, name: string): Buffer {
  if (json[0] !== Char.Quote) throw refuse(`The envelope's ${name} must be a string.`);
  return json.includes(Char.Backslash) ? Buffer.from(JSON.parse(json.toString())) : json.subarray(1, -1);
}
