/**
 * /decode, /encode and /inspect. These alone bypass Fastify's body parsing and its reply: they read their body as a
 * stream whatever its Content-Type, and each step that they skip is a few percent of a small request's time.
 */

import type { FastifyInstance, FastifyReply, FastifyRequest, FastifySchema } from "fastify";
import { ProtoshiftError } from "../../common/errors.js";
import { byteLimitOf } from "../../common/limits.js";
import type { MaybePromise } from "../../common/maybe-promise.js";
import { Conversion, type Converter } from "../../convert/conversion.js";
import { DECODE, type Direction, ENCODE, INSPECT } from "../../convert/directions.js";
import { annotatesWithSchema } from "../../convert/parameters.js";
import { schemalessTarget } from "../../pool/shared-schema.js";
import { JSON_TYPE, NDJSON_TYPE, PROTOBUF_TYPE, TEXT_TYPE } from "../media-types.js";
import { OWN_VALIDATION } from "../openapi/schema-parts.js";
import { sendConverted } from "../reply.js";
import { prefersNdjson } from "../request/accept.js";
import { hintAtEnvelope } from "../request/envelope.js";
import { hintAtBase64 } from "../request/envelope-data.js";
import { BodyPayload } from "../request/payload.js";
import { type ConversionRequest, readConversion, readInspection } from "../request/styles.js";
import { targetOf } from "../request/target.js";
import type { Spool } from "../resources/spool.js";
import { DECODE_SCHEMA, ENCODE_SCHEMA, INSPECT_SCHEMA } from "./conversion-schemas.js";
import type { Services } from "./services.js";

const ROUTES: [url: string, direction: Direction, schema: FastifySchema][] = [
  ["/decode", DECODE, DECODE_SCHEMA],
  ["/encode", ENCODE, ENCODE_SCHEMA],
  ["/inspect", INSPECT, INSPECT_SCHEMA],
];

export async function conversionRoutes(app: FastifyInstance, services: Services): Promise<void> {
  const hasCors = services.config.corsOrigins.length > 0;
  for (const [url, direction, schema] of ROUTES) {
    const handler = (request: FastifyRequest, reply: FastifyReply): void => {
      // The CORS plugin has set its headers on the reply that is bypassed.
      if (hasCors) request.scope.headers.push(...Object.entries(reply.getHeaders()).flat().map(String));
      void convert(direction, request, reply, services);
    };
    // As the last onRequest hook, which never calls on, the handler runs before Fastify would look at the body.
    app.post(url, { schema, config: { access: "api" }, ...OWN_VALIDATION, onRequest: handler }, handler);
  }
}

/** Only what is a promise is awaited, so that a raw request for a cached schema waits for nothing but its body. */
async function convert(
  direction: Direction,
  request: FastifyRequest,
  reply: FastifyReply,
  services: Services,
): Promise<void> {
  const {
    config: { limits },
    catalog,
    dispatcher,
  } = services;
  const { scope, headers } = request;
  let given: ConversionRequest | undefined;
  let conversion: Conversion | undefined;
  try {
    const reading =
      direction === INSPECT
        ? readInspection(request, limits)
        : readConversion(request, direction.reads, services);
    given = reading instanceof Promise ? await reading : reading;
    const { parameters, payload } = given;
    const finding =
      direction === INSPECT && !annotatesWithSchema(parameters)
        ? schemalessTarget(parameters, limits)
        : targetOf(parameters, catalog, scope);
    const target = finding instanceof Promise ? await finding : finding;
    const { converter } = target;
    const checking = dispatcher.check(direction, target);
    if (checking) await checking;
    const hasMany = converter.stack.framing.hasMany && payload !== null;
    conversion = new Conversion(converter, hasMany && isNdjson(direction, request));

    let result: MaybePromise<Buffer | Spool | undefined>;
    if (payload === null) {
      result = direction.ofNull(conversion);
    } else if (hasMany) {
      const chunks = payload.chunks(byteLimitOf("bodyBytes", limits));
      result = spooled(dispatcher.stream(direction, target, conversion, chunks, scope), request);
    } else {
      result = dispatcher.whole(
        direction,
        target,
        conversion,
        await payload.whole(direction.singleLimit(converter)),
        scope,
      );
    }
    if (result instanceof Promise) result = await result;
    sendConverted(
      reply,
      direction,
      conversion.summary,
      typeOf(direction, converter, conversion.isNdjson),
      result,
    );
  } catch (error) {
    if (error instanceof ProtoshiftError && direction !== INSPECT) {
      if (given?.isEnvelope) hintAtBase64(error);
      else if (given?.payload instanceof BodyPayload)
        hintAtEnvelope(error, conversion?.sample?.bytes, headers["content-type"]);
    }
    reply.send(error);
  }
}

/** Many records are converted into a spool, so that the status can wait for the last. */
async function spooled(chunks: AsyncIterable<Buffer>, { scope }: FastifyRequest): Promise<Spool> {
  const spool = scope.createSpool();
  for await (const chunk of chunks) await spool.write(chunk);
  await spool.settle();
  return spool;
}

function isNdjson({ reads }: Direction, { headers }: FastifyRequest): boolean {
  if (reads === "protobuf") return prefersNdjson(headers.accept);
  return headers["content-type"]?.toLowerCase().startsWith(NDJSON_TYPE) ?? false;
}

function typeOf({ reads }: Direction, { stack }: Converter, asLines: boolean): string {
  if (reads === "protobuf") return asLines ? NDJSON_TYPE : JSON_TYPE;
  return stack.isText ? TEXT_TYPE : PROTOBUF_TYPE;
}
