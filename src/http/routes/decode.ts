import type { FastifyReply, FastifyRequest } from "fastify";
import { Decoder, hasManyRecords } from "../../codec/records.js";
import { readConfluentFrame } from "../../framing/confluent.js";
import { sniffProtobuf } from "../../framing/sniff.js";
import {
  CONFLUENT_ID_HEADER,
  readSingle,
  sendPrinted,
  sendPrintedStream,
  unspellSingle,
  withHint,
} from "../conversion.js";
import { readConversion } from "../forms.js";
import { DECODE } from "../openapi/conversions.js";
import { planFor } from "../plans.js";
import type { Services } from "../services.js";
import type { Route } from "./route.js";

async function decode(
  request: FastifyRequest,
  reply: FastifyReply,
  { limits, registry }: Services,
): Promise<FastifyReply> {
  const { parameters, payload } = await readConversion(request, "protobuf", limits);
  const { options } = parameters;
  const decoderFor = async (indexes?: number[]): Promise<Decoder> =>
    new Decoder(await planFor(parameters, registry, indexes), options);
  const isConfluent = options.framing === "confluent";
  if (payload === null) return sendPrinted(reply, await decoderFor(isConfluent ? [0] : undefined), null);
  if (hasManyRecords(options)) return sendPrintedStream(reply, await decoderFor(), payload, options, limits);

  // Faults of the schema come before those of the payload, unless it is the payload that names the message.
  const decoder = isConfluent && parameters.message === undefined ? undefined : await decoderFor();
  const sent = await readSingle(payload, options, limits);
  try {
    const bytes = unspellSingle(sent, options);
    if (decoder && !isConfluent) return sendPrinted(reply, decoder, bytes);
    const { id, indexes, message } = readConfluentFrame(bytes);
    return sendPrinted(
      reply.header(CONFLUENT_ID_HEADER, id),
      decoder ?? (await decoderFor(indexes)),
      message,
    );
  } catch (error) {
    throw withHint(error, sniffProtobuf, { bytes: sent, isWhole: true }, options);
  }
}

export const DECODE_ROUTE: Route = {
  method: "POST",
  url: "/decode",
  access: "api",
  operation: DECODE,
  handle: decode,
};
