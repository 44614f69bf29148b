import type { FastifyInstance, FastifyReply, FastifySchema } from "fastify";
import type { Candidate } from "../../advice/messages.js";
import { byteLimitOf } from "../../common/limits.js";
import { sampleOfChunks } from "../../payload/sample.js";
import { PoolRunner } from "../../pool/pool-runner.js";
import { JSON_TYPE } from "../media-types.js";
import {
  arrayOf,
  CONVERTER_ERRORS,
  CONVERTER_PARAMETERS,
  COUNT,
  formOf,
  OWN_VALIDATION,
  problems,
  queryOf,
  RAW_BODY,
  TEXT,
} from "../openapi/schema-parts.js";
import { leaveAnyBody } from "../plugins/any-body.js";
import { READ } from "../plugins/auth.js";
import { surveyOf } from "../request/converter.js";
import { type ConversionRequest, readConversion, readWithoutEnvelope } from "../request/styles.js";
import type { Services } from "./services.js";

const CANDIDATE = {
  type: "object",
  required: ["message", "file", "rank", "options", "evidence"],
  properties: {
    message: TEXT,
    file: { ...TEXT, description: "The file that declares it, as `root` takes it." },
    rank: { ...COUNT, description: "From 1. Messages that fit equally well share one." },
    options: { type: "object", additionalProperties: TEXT, description: "The layers under which it fits." },
    evidence: {
      type: "object",
      description:
        "Of the values that were looked at: how many fit their field, have none, or are unlikely for theirs.",
      properties: { fitting: COUNT, unknown: COUNT, odd: COUNT },
    },
  },
};

const IDENTIFY: FastifySchema = {
  operationId: "identify",
  summary: "Find which message of a schema a payload is",
  description:
    "It takes the styles of `/decode`, without `message`, and finds the layers too. With no schema, it looks through the schema folder.",
  querystring: queryOf({ schema: CONVERTER_PARAMETERS.schema }),
  "x-request-body": {
    required: false,
    content: { ...RAW_BODY, ...formOf("`schema` or any number of `descriptor`, and the payload as `data`") },
  },
  response: {
    200: {
      description: "Up to ten messages, the best first.",
      content: {
        [JSON_TYPE]: {
          schema: {
            type: "object",
            required: ["candidates"],
            properties: { candidates: arrayOf(CANDIDATE) },
          },
        },
      },
    },
    ...problems(...CONVERTER_ERRORS),
  },
};

/** It reads the payload, but no more of it than one message may have. */
export async function candidatesFor(
  { parameters, payload }: ConversionRequest,
  { catalog, pool, config: { limits } }: Services,
  reply: FastifyReply,
): Promise<Candidate[]> {
  const schema = await surveyOf(parameters, catalog, reply);
  const { memory } = reply.request.scope;
  const chunks = payload?.chunks(byteLimitOf("bodyBytes", limits)) ?? [];
  const sample = await sampleOfChunks(chunks, limits.messageBytes, (bytes) => memory.take(bytes));
  return new PoolRunner(pool, reply.request.scope).identify(schema, sample, parameters.options);
}

export async function identifyRoutes(app: FastifyInstance, services: Services): Promise<void> {
  leaveAnyBody(app);
  app.post("/identify", { ...READ, ...OWN_VALIDATION, schema: IDENTIFY }, async (request, reply) => {
    // The schema folder needs no parameter, so there only its media type tells an envelope from a payload.
    const isPayload = services.catalog.hasFolder && !/json/i.test(request.headers["content-type"] ?? "");
    const given = await (isPayload
      ? readWithoutEnvelope(request, services.config.limits)
      : readConversion(request, "decode", services));
    return { candidates: await candidatesFor(given, services, reply) };
  });
}
