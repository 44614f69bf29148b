import type { FastifyReply, FastifyRequest } from "fastify";
import { ProtoshiftError, quote } from "../../common/errors.js";
import type { Limits } from "../../common/limits.js";
import { looseName, suggest } from "../../common/suggest.js";
import { describe, FORMATS, type Format, impliedDialect } from "../../describe/describe.js";
import { DESCRIBE, DESCRIBE_INLINE } from "../openapi/schemas.js";
import { planFor } from "../plans.js";
import { JSON_TYPE, TEXT_TYPE } from "../reply.js";
import { isMultipart } from "../request/multipart.js";
import { pairsOf, parseParameters, queryTextOf } from "../request/parameters.js";
import { type Fields, readEnvelopeFields, readMultipartFields } from "../request/styles.js";
import type { Services } from "../services.js";
import type { Route } from "./route.js";

async function handle(
  request: FastifyRequest,
  reply: FastifyReply,
  { limits, catalog }: Services,
): Promise<FastifyReply> {
  const { pairs: all, descriptors } = await readFields(request, limits);
  const format = formatNamed(all.findLast(([key]) => looseName(key) === "as")?.[1] ?? FORMATS[0]);
  const pairs = all.filter(([key]) => looseName(key) !== "as");
  const dialect = impliedDialect(format);
  if (dialect && !pairs.some(([key]) => looseName(key) === "dialect")) pairs.push(["dialect", dialect]);
  const parameters = parseParameters(pairs, descriptors);
  const { isJson, text } = describe(await planFor(parameters, catalog), parameters.options, format);
  return reply.type(isJson ? JSON_TYPE : TEXT_TYPE).send(text);
}

function readFields(request: FastifyRequest, limits: Limits): Fields<unknown> | Promise<Fields<unknown>> {
  if (request.method !== "POST") {
    return { pairs: pairsOf(queryTextOf(request)), descriptors: [], data: undefined };
  }
  return isMultipart(request)
    ? readMultipartFields(request, limits)
    : readEnvelopeFields(request, limits, true);
}

function formatNamed(name: string): Format {
  const format = FORMATS.find((known) => known === name.toLowerCase());
  if (format) return format;
  throw new ProtoshiftError("INVALID_OPTION", `as takes ${FORMATS.join(", ")}, not ${quote(name)}.`, {
    hint: suggest(name, FORMATS),
  });
}

export const DESCRIBE_ROUTES: Route[] = [
  { method: "GET", url: "/describe", access: "api", operation: DESCRIBE, handle },
  { method: "POST", url: "/describe", access: "api", operation: DESCRIBE_INLINE, handle },
];
