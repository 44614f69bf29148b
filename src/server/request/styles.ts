/** The three request styles (raw, envelope, multipart), each read into the same parameters and payload. */

import type { FastifyRequest } from "fastify";
import type { JsonMember } from "../../codec/index.js";
import { ProtoshiftError } from "../../common/errors.js";
import { byteLimitOf, type Limits } from "../../common/limits.js";
import { toUtf8 } from "../../common/utf8.js";
import type { Direction } from "../../convert/job.js";
import type { Payload } from "../../convert/run.js";
import {
  holdsSchemaContent,
  mayHoldSchema,
  type Parameters,
  parseParameters,
} from "../../options/parameters.js";
import type { Pair } from "../../options/parse-options.js";
import { PoolRunner } from "../../pool/pool-runner.js";
import type { Part } from "../../schema/load/upload.js";
import type { Spool } from "../resources/spool.js";
import type { Services } from "../routes/services.js";
import { readBody } from "./body.js";
import { isJsonNull, PARAMETER_BYTES, parametersTooLong, readEnvelope, stringIn } from "./envelope.js";
import { payloadInEnvelope } from "./envelope-data.js";
import { envelopeParameters } from "./envelope-parameters.js";
import { isMultipart, readMultipart } from "./multipart.js";
import { BodyPayload, payloadInMemory, payloadInSpool } from "./payload.js";
import { queryPairsOf, rawParametersOf } from "./query.js";
import { schemaPartReader } from "./upload.js";

export interface ConversionRequest {
  parameters: Parameters;
  /** Null for an envelope's `"data": null`. */
  payload: Payload | null;
  isEnvelope?: boolean;
}

/** What a multipart body or an envelope holds, with the query's pairs first. */
export interface Fields<Data> {
  pairs: Pair[];
  descriptors: Part[];
  data: Data | undefined;
}

/** At once for a raw request, whose body is not read yet. */
export function readConversion(
  request: FastifyRequest,
  direction: Direction,
  services: Services,
): ConversionRequest | Promise<ConversionRequest> {
  if (isMultipart(request)) return readMultipartConversion(request, services.config.limits);
  const parameters = rawParametersOf(request);
  return parameters
    ? { parameters, payload: new BodyPayload(request) }
    : readEnvelopeConversion(request, direction === "encode" ? "json" : "protobuf", services);
}

/** For a route that needs no parameter, so that a body without any is the payload. */
export function readWithoutEnvelope(
  request: FastifyRequest,
  limits: Limits,
): ConversionRequest | Promise<ConversionRequest> {
  if (isMultipart(request)) return readMultipartConversion(request, limits);
  return { parameters: parseParameters(queryPairsOf(request)), payload: new BodyPayload(request) };
}

async function readMultipartConversion(request: FastifyRequest, limits: Limits): Promise<ConversionRequest> {
  const { pairs, descriptors, data } = await readMultipartFields(request, limits);
  const parameters = parseParameters(pairs, descriptors);
  if (data === undefined) throw new ProtoshiftError("INVALID_REQUEST", "The form has no part named data.");
  return { parameters, payload: payloadInSpool(data) };
}

async function readEnvelopeConversion(
  request: FastifyRequest,
  side: "protobuf" | "json",
  services: Services,
): Promise<ConversionRequest> {
  const body = await readBody(request, byteLimitOf("jsonBytes", services.config.limits));
  const { pairs, descriptors, data } = await envelopeFields(request, body, services);
  const parameters = envelopeParameters(pairs, descriptors, side);
  if (data === undefined) throw new ProtoshiftError("INVALID_REQUEST", "The envelope has no member data.");
  if (isJsonNull(data)) return { parameters, payload: null };
  return {
    parameters,
    isEnvelope: true,
    payload: payloadInMemory(
      // Records are JSON, or else CSV in a string.
      parameters.options.dataColumn
        ? (data.text ?? data.json)
        : side === "json"
          ? data.json
          : payloadInEnvelope(stringIn(data), parameters.options),
    ),
  };
}

/** The parameters of a request that has no payload, and may have no body. */
export async function readFields(request: FastifyRequest, services: Services): Promise<Fields<unknown>> {
  const { limits } = services.config;
  if (isMultipart(request)) return readMultipartFields(request, limits);
  const body = await readBody(request, byteLimitOf("jsonBytes", limits));
  return envelopeFields(request, body.length > 0 ? body : Buffer.from("{}"), services);
}

async function envelopeFields(
  request: FastifyRequest,
  body: Buffer,
  { config, pool }: Services,
): Promise<Fields<JsonMember>> {
  const { pairs, descriptors, data } = await readEnvelope(body, config.limits, (json, most) =>
    new PoolRunner(pool, request.scope).membersOf(json, most),
  );
  return { pairs: queryPairsOf(request).concat(pairs), descriptors, data };
}

/** The payload may come before the parameters that say how to read it, so it waits in a spool. */
async function readMultipartFields(request: FastifyRequest, limits: Limits): Promise<Fields<Spool>> {
  const fields: Fields<Spool> = { pairs: queryPairsOf(request), descriptors: [], data: undefined };
  const readSchemaPart = schemaPartReader(request, limits);
  const bytes =
    Math.max(limits.bodyBytes, limits.jsonBytes, limits.messageBytes) + limits.schemaBytes + PARAMETER_BYTES;
  let parameterBytes = 0;

  for await (const part of readMultipart(request, { ...byteLimitOf("bodyBytes", limits), bytes })) {
    if (part.name === "data") {
      if (fields.data) throw new ProtoshiftError("INVALID_REQUEST", "The form has two parts named data.");
      const spool = request.scope.createSpool();
      fields.data = spool;
      for await (const chunk of part.chunks) await spool.write(chunk);
    } else if (mayHoldSchema(part.name)) {
      const file = await readSchemaPart(part);
      if (holdsSchemaContent(part.name, file.bytes)) fields.descriptors.push(file);
      else if (file.bytes.length > PARAMETER_BYTES) throw parametersTooLong();
      else fields.pairs.push([part.name, toUtf8(file.bytes, "INVALID_REQUEST").toString()]);
    } else {
      const chunks: Buffer[] = [];
      for await (const chunk of part.chunks) {
        parameterBytes += part.name.length + chunk.length;
        if (parameterBytes > PARAMETER_BYTES) throw parametersTooLong();
        chunks.push(chunk);
      }
      fields.pairs.push([part.name, toUtf8(Buffer.concat(chunks), "INVALID_REQUEST").toString()]);
    }
  }
  return fields;
}
