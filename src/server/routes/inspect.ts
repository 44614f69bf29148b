import type { FastifyReply, FastifyRequest } from "fastify";
import { Inspector } from "../../codec/inspect.js";
import { hasManyRecords } from "../../codec/records.js";
import { sniffProtobuf } from "../../payload/sniff.js";
import {
  decodeSingleText,
  openConfluentFrame,
  readSingle,
  sendPrinted,
  sendPrintedStream,
  withHint,
} from "../conversion.js";
import { INSPECT } from "../openapi/conversions.js";
import { isMultipart } from "../request/multipart.js";
import { pairsOf, parseParameters, queryTextOf } from "../request/parameters.js";
import { BodyPayload } from "../request/payload.js";
import { readMultipartConversion } from "../request/styles.js";
import type { Services } from "../services.js";
import type { Route } from "./route.js";

async function inspect(request: FastifyRequest, reply: FastifyReply, { limits }: Services): Promise<void> {
  const { parameters, payload } = isMultipart(request)
    ? await readMultipartConversion(request, limits)
    : { parameters: parseParameters(pairsOf(queryTextOf(request))), payload: new BodyPayload(request) };
  const { options } = parameters;
  if (hasManyRecords(options)) {
    return sendPrintedStream(reply, new Inspector(limits), payload, options, limits);
  }

  const sample = { bytes: await readSingle(payload, options, limits), isWhole: true };
  const inspector = new Inspector(limits, () => sniffProtobuf(sample, options));
  try {
    const bytes = decodeSingleText(sample.bytes, options);
    sendPrinted(
      reply,
      inspector,
      options.framing === "none" ? bytes : openConfluentFrame(reply, bytes).message,
    );
  } catch (error) {
    throw withHint(error, sniffProtobuf, sample, options);
  }
}

export const INSPECT_ROUTE: Route = {
  method: "POST",
  url: "/inspect",
  access: "api",
  operation: INSPECT,
  handle: inspect,
};
