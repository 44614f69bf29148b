import type { FastifyReply, FastifyRequest } from "fastify";
import { Encoded } from "../../codec/encode/record.js";
import { type Allocator, collectOutput, output } from "../../codec/memory.js";
import type { Options } from "../../codec/options/options.js";
import type { MessagePlan } from "../../codec/plan/plan.js";
import { Encoder, hasManyRecords } from "../../codec/records.js";
import { ProtoshiftError } from "../../common/errors.js";
import { toUtf8 } from "../../common/utf8.js";
import { encodePipeline } from "../../convert/stream.js";
import { confluentHeader } from "../../payload/headers/confluent.js";
import { sniffJson } from "../../payload/sniff.js";
import { indexesOf } from "../../schema/lookup.js";
import { spoolConverted, withHint } from "../conversion.js";
import { ENCODE } from "../openapi/conversions.js";
import { planFor } from "../plans.js";
import { CONFLUENT_ID_HEADER, NDJSON_TYPE, PROTOBUF_TYPE, sendConverted, TEXT_TYPE } from "../reply.js";
import { byteLimitOf } from "../request/body-collector.js";
import { readConversion } from "../request/styles.js";
import type { Services } from "../services.js";
import type { Route } from "./route.js";

/** As in decode, only what is a promise is awaited. */
async function encode(
  request: FastifyRequest,
  reply: FastifyReply,
  { limits, catalog }: Services,
): Promise<void> {
  const reading = readConversion(request, "json", limits);
  const { parameters, payload } = reading instanceof Promise ? await reading : reading;
  const { options } = parameters;
  const planning = planFor(parameters, catalog);
  const plan = planning instanceof Promise ? await planning : planning;
  const header = options.framing === "confluent" ? confluentHeaderFor(plan, options, reply) : undefined;
  const encoder = new Encoder(plan, options);
  const type = options.encoding === "binary" && options.framing !== "lines" ? PROTOBUF_TYPE : TEXT_TYPE;
  if (payload === null) {
    return sendConverted(reply, encoder, type, encodeSingle(encoder, null, header, options, request.scope));
  }

  if (hasManyRecords(options)) {
    const isNdjson = request.headers["content-type"]?.toLowerCase().startsWith(NDJSON_TYPE) ?? false;
    const pipeline = encodePipeline(encoder, options, limits, isNdjson);
    return sendConverted(
      reply,
      encoder,
      type,
      await spoolConverted(request, payload, pipeline, sniffJson, options, limits),
    );
  }
  const sent = await payload.whole(byteLimitOf("jsonBytes", limits));
  try {
    return sendConverted(
      reply,
      encoder,
      type,
      encodeSingle(encoder, toUtf8(sent, "MALFORMED_JSON"), header, options, request.scope),
    );
  } catch (error) {
    throw withHint(error, sniffJson, { bytes: sent, isWhole: true }, options);
  }
}

function confluentHeaderFor({ desc }: MessagePlan, { confluentId }: Options, reply: FastifyReply): Buffer {
  if (confluentId === undefined) {
    throw new ProtoshiftError(
      "INVALID_OPTION",
      "framing=confluent needs confluent.id, the schema's id in your registry.",
    );
  }
  reply.request.scope.headers.push(CONFLUENT_ID_HEADER, `${confluentId}`);
  return confluentHeader(confluentId, indexesOf(desc));
}

/** Undefined for a record that is null or dropped. */
function encodeSingle(
  encoder: Encoder,
  json: Buffer | null,
  header: Buffer | undefined,
  { encoding }: Options,
  allocator: Allocator,
): Buffer | undefined {
  let isMessage = false;
  const bytes = collectOutput(() => {
    if (header) output.writeBytes(header);
    isMessage = encoder.write(json) === Encoded.Message;
  }, allocator);
  if (!isMessage) return undefined;
  return encoding === "binary" ? bytes : Buffer.from(bytes.toString(encoding), "latin1");
}

export const ENCODE_ROUTE: Route = {
  method: "POST",
  url: "/encode",
  access: "api",
  operation: ENCODE,
  handle: encode,
};
