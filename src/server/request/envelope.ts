/** The envelope style of request: one JSON object with the parameters and the payload. */

import { type JsonMember, membersOf } from "../../codec/index.js";
import { Char } from "../../common/chars.js";
import { ProtoshiftError, quote } from "../../common/errors.js";
import { type Limits, limitExceeded, MiB } from "../../common/limits.js";
import type { MaybePromise } from "../../common/maybe-promise.js";
import { suggest } from "../../common/suggest.js";
import { toUtf8 } from "../../common/utf8.js";
import { holdsSchemaContent, parameterNamed } from "../../options/parameters.js";
import { isOptionKey, type Pair } from "../../options/parse-options.js";
import type { Part } from "../../schema/load/upload.js";

export interface Envelope {
  pairs: Pair[];
  descriptors: Part[];
  data: JsonMember | undefined;
}

/** The most that a request's parameters may come to, descriptors and the payload apart. */
export const PARAMETER_BYTES = 2 * MiB;

const RAW_HINT = "To send the payload itself as the body, put message and schema in the query.";

function startsLikeEnvelope(body: Buffer): boolean {
  return /^\s*\{\s*"(data|message|schema|descriptor|options)"/.test(body.toString("latin1", 0, 100));
}

/** Tells a raw request that failed, and was probably meant as an envelope, why its body was not read as one. */
export function hintAtEnvelope(error: ProtoshiftError, body: Buffer | undefined, contentType = ""): void {
  const rule = "With message or schema in the query, the body is the payload itself and not an envelope.";
  if (body === undefined) {
    const lacksParameter = error.code === "MESSAGE_NOT_FOUND" || error.code === "INVALID_REQUEST";
    if (lacksParameter && /json/i.test(contentType))
      error.facts.hint = `${error.facts.hint ?? ""} ${rule}`.trim();
  } else if (
    (error.fix?.["data.column"] ?? "data") === "data" &&
    startsLikeEnvelope(body) &&
    body.subarray(0, 4 * MiB).includes('"data"')
  ) {
    error.facts.hint =
      `${rule} To send an envelope, move them into it. ${error.fix ? error.hint : ""}`.trim();
  }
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

/** As the codec's `membersOf`, on whichever thread suits the size. */
export type MemberFinder = (json: Buffer, maxMembers: number) => MaybePromise<JsonMember[] | undefined>;

export async function readEnvelope(
  body: Buffer,
  limits: Limits,
  findMembers: MemberFinder,
): Promise<Envelope> {
  if (body.length === 0) throw refuse("The request has no parameters and no body.", RAW_HINT);
  const envelope: Envelope = { pairs: [], descriptors: [], data: undefined };
  for (const member of await checkedMembersOf(body, findMembers)) {
    const { key, json } = member;
    if (key === "data") {
      envelope.data = member;
    } else if (isJsonNull(member)) {
      // The same as leaving it out.
    } else if (key === "root" && json[0] === Char.OpenBracket && json.length <= PARAMETER_BYTES) {
      for (const root of JSON.parse(json.toString()))
        envelope.pairs.push([key, typeof root === "string" ? root : `${stringIn(member)}`]);
    } else if (key !== "options" && holdsSchemaContent(key, stringIn(member))) {
      const bytes = stringIn(member);
      // Base64 is a third longer than what it writes.
      if (bytes.length > 2 * limits.schemaBytes) throw limitExceeded("schemaBytes", limits);
      envelope.descriptors.push({ bytes });
    } else if (json.length > PARAMETER_BYTES) {
      throw parametersTooLong();
    } else if (key === "options") {
      envelope.pairs = envelope.pairs.concat(optionsIn(json, limits));
    } else {
      envelope.pairs.push([key, stringIn(member).toString()]);
    }
  }
  return envelope;
}

const MEMBER_NAMES = ["data", "message", "schema", "descriptor", "options"];

/** More than an envelope can have without naming one thing twice. */
const MAX_MEMBERS = 32;

async function checkedMembersOf(body: Buffer, findMembers: MemberFinder): Promise<JsonMember[]> {
  let members: JsonMember[] | undefined;
  try {
    members = await findMembers(toUtf8(body, "MALFORMED_JSON"), MAX_MEMBERS);
  } catch (error) {
    if (error instanceof ProtoshiftError && error.code !== "OVERLOADED" && !startsLikeEnvelope(body))
      error.facts.hint = RAW_HINT;
    throw error;
  }
  if (members === undefined) throw refuse("An envelope is a JSON object.", RAW_HINT);
  const seen = new Set<string>();
  for (const { key } of members) {
    if (seen.has(key) || seen.size === MAX_MEMBERS - 1) throw refuse(`The envelope has ${quote(key)} twice.`);
    seen.add(key);
    if (MEMBER_NAMES.includes(key) || parameterNamed(key)) continue;
    const hint = isOptionKey(key)
      ? "Options go in the object options."
      : `${suggest(key, MEMBER_NAMES)} ${RAW_HINT}`;
    throw refuse(`An envelope has no member ${quote(key)}.`, hint);
  }
  return members;
}

function optionsIn(json: Buffer, limits: Limits): Pair[] {
  const members = membersOf(json, limits, Infinity);
  if (members === undefined) throw refuse("The envelope's options must be an object.");
  return members
    .filter((member) => !isJsonNull(member))
    .map(({ key, json, text }) => {
      if (json[0] === Char.OpenBrace || json[0] === Char.OpenBracket) {
        throw new ProtoshiftError(
          "INVALID_OPTION",
          `The option ${quote(key)} must be a string, a number or a boolean.`,
        );
      }
      return [key, (text ?? json).toString()];
    });
}

export function isJsonNull({ json }: JsonMember): boolean {
  return json[0] === Char.LowerN;
}

export function stringIn({ key, text }: JsonMember): Buffer {
  if (text === undefined) throw refuse(`The envelope's ${key} must be a string.`);
  return text;
}
