/** The three request forms, each read into the same parameters and payload. */
import type { FastifyRequest } from "fastify";
import { ProtoshiftError } from "../../common/errors.js";
import type { Limits } from "../../common/limits.js";
import { toUtf8 } from "../../common/utf8.js";
import type { Part } from "../../schema/load/upload.js";
import type { Spool } from "../resources/spool.js";
import { readBody } from "./body.js";
import { byteLimitOf, collect } from "./body-collector.js";
import { isJsonNull, PARAMETER_BYTES, parametersTooLong, readEnvelope, stringIn } from "./envelope.js";
import { payloadInEnvelope } from "./envelope-data.js";
import { fileNameOf, isMultipart, readMultipart } from "./multipart.js";
import type { BodyPart } from "./multipart-parser.js";
import {
  type Pair,
  type Parameters,
  pairsOf,
  parameterNamed,
  parseParameters,
  parseRawQuery,
  queryTextOf,
} from "./parameters.js";
import { BodyPayload, type Payload, payloadInMemory, payloadInSpool } from "./payload.js";

export interface ConversionRequest {
  parameters: Parameters;
  /** Null for an envelope's `"data": null`. */
  payload: Payload | null;
}

/** What a form or an envelope holds, with the query's pairs first. */
export interface Fields<Data> {
  pairs: Pair[];
  descriptors: Part[];
  data: Data | undefined;
}

export function readConversion(
  request: FastifyRequest,
  side: "protobuf" | "json",
  limits: Limits,
): ConversionRequest | Promise<ConversionRequest> {
  if (isMultipart(request)) return readMultipartConversion(request, limits);
  const parameters = parseRawQuery(queryTextOf(request));
  return parameters
    ? { parameters, payload: new BodyPayload(request) }
    : readEnvelopeConversion(request, side, limits);
}

export async function readMultipartConversion(
  request: FastifyRequest,
  limits: Limits,
): Promise<ConversionRequest & { payload: Payload }> {
  const { pairs, descriptors, data } = await readMultipartFields(request, limits);
  const parameters = parseParameters(pairs, descriptors);
  if (data === undefined) throw new ProtoshiftError("INVALID_REQUEST", "The form has no part named data.");
  return { parameters, payload: payloadInSpool(data) };
}

async function readEnvelopeConversion(
  request: FastifyRequest,
  side: "protobuf" | "json",
  limits: Limits,
): Promise<ConversionRequest> {
  const { pairs, descriptors, data } = await readEnvelopeFields(request, limits);
  const parameters = parseParameters(pairs, descriptors);
  if (data === undefined) throw new ProtoshiftError("INVALID_REQUEST", "The envelope has no member data.");
  if (isJsonNull(data)) return { parameters, payload: null };
  if (side === "json") return { parameters, payload: payloadInMemory(data) };
  return {
    parameters,
    payload: payloadInMemory(payloadInEnvelope(stringIn(data, "data"), parameters.options)),
  };
}

export async function readEnvelopeFields(
  request: FastifyRequest,
  limits: Limits,
  isOptional = false,
): Promise<Fields<Buffer>> {
  const body = await readBody(request, byteLimitOf("jsonBytes", limits));
  const envelope = readEnvelope(isOptional && body.length === 0 ? Buffer.from("{}") : body, limits);
  return { ...envelope, pairs: pairsOf(queryTextOf(request)).concat(envelope.pairs) };
}

/** The payload may come before the parameters that say how to read it, so it waits in a spool. */
export async function readMultipartFields(request: FastifyRequest, limits: Limits): Promise<Fields<Spool>> {
  const { scope } = request;
  const fields: Fields<Spool> = { pairs: pairsOf(queryTextOf(request)), descriptors: [], data: undefined };
  const readDescriptor = descriptorReader(request, limits);
  const limit = byteLimitOf("bodyBytes", limits);
  const bytes =
    Math.max(limits.bodyBytes, limits.jsonBytes, limits.messageBytes) + limits.schemaBytes + PARAMETER_BYTES;
  let parameterBytes = 0;

  for await (const part of readMultipart(request, { ...limit, bytes })) {
    if (part.name === "data") {
      if (fields.data) throw new ProtoshiftError("INVALID_REQUEST", "The form has two parts named data.");
      const spool = scope.createSpool();
      fields.data = spool;
      for await (const chunk of part.chunks) await spool.write(chunk);
    } else if (parameterNamed(part.name) === "descriptor") {
      fields.descriptors.push(await readDescriptor(part));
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

/** The body of an upload, or every part of its form. */
export async function readUpload(request: FastifyRequest, limits: Limits): Promise<Part[]> {
  const limit = byteLimitOf("schemaBytes", limits);
  if (!isMultipart(request)) return [{ bytes: await readBody(request, limit) }];
  const parts: Part[] = [];
  const readDescriptor = descriptorReader(request, limits);
  for await (const part of readMultipart(request, {
    ...limit,
    bytes: 2 * limit.bytes + PARAMETER_BYTES,
  })) {
    parts.push(await readDescriptor(part));
  }
  return parts;
}

/** Reads parts that together stay within the limit of one schema. */
function descriptorReader({ scope }: FastifyRequest, limits: Limits): (part: BodyPart) => Promise<Part> {
  const limit = byteLimitOf("schemaBytes", limits);
  return async (part) => {
    const bytes = await collect(part.chunks, limit, scope.memory);
    limit.bytes -= bytes.length;
    return { name: fileNameOf(part), bytes };
  };
}
