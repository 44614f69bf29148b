import type { FastifyReply, FastifyRequest } from "fastify";
import { Decoder, hasManyRecords } from "../../codec/records.js";
import { sniffProtobuf } from "../../payload/sniff.js";
import {
  decodeSingleText,
  openConfluentFrame,
  readSingle,
  sendPrinted,
  sendPrintedStream,
  withHint,
} from "../conversion.js";
import { DECODE } from "../openapi/conversions.js";
import { planFor } from "../plans.js";
import type { Parameters } from "../request/parameters.js";
import type { Payload } from "../request/payload.js";
import { readConversion } from "../request/styles.js";
import type { Services } from "../services.js";
import type { Route } from "./route.js";

/** A raw request for a cached schema awaits nothing but its body: each await costs a small request a few percent. */
async function decode(
  request: FastifyRequest,
  reply: FastifyReply,
  { limits, catalog }: Services,
): Promise<void> {
  const reading = readConversion(request, "protobuf", limits);
  const { parameters, payload } = reading instanceof Promise ? await reading : reading;
  const { options } = parameters;
  if (options.framing === "confluent") {
    return decodeConfluent(reply, parameters, payload, { limits, catalog });
  }
  const planning = planFor(parameters, catalog);
  const decoder = new Decoder(planning instanceof Promise ? await planning : planning, options);
  if (payload === null) return sendPrinted(reply, decoder, null);
  if (hasManyRecords(options)) return sendPrintedStream(reply, decoder, payload, options, limits);

  const sent = await readSingle(payload, options, limits);
  try {
    sendPrinted(reply, decoder, decodeSingleText(sent, options));
  } catch (error) {
    throw withHint(error, sniffProtobuf, { bytes: sent, isWhole: true }, options);
  }
}

async function decodeConfluent(
  reply: FastifyReply,
  parameters: Parameters,
  payload: Payload | null,
  { limits, catalog }: Pick<Services, "limits" | "catalog">,
): Promise<void> {
  const { options } = parameters;
  const decoderFor = async (indexes: number[]): Promise<Decoder> =>
    new Decoder(await planFor(parameters, catalog, indexes), options);
  if (payload === null) return sendPrinted(reply, await decoderFor([0]), null);
  // Faults of the schema come before those of the payload, unless it is the payload that names the message.
  const named = parameters.message === undefined ? undefined : await decoderFor([]);
  const sent = await readSingle(payload, options, limits);
  try {
    const { indexes, message } = openConfluentFrame(reply, decodeSingleText(sent, options));
    sendPrinted(reply, named ?? (await decoderFor(indexes)), message);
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
