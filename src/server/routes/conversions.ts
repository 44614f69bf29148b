/** /decode, /encode and /inspect. Their handlers read the body themselves, since the parameters say how much it may be. */

import type { FastifyInstance, FastifyReply, FastifyRequest, FastifySchema } from "fastify";
import { lacksMessage, suggestCandidates } from "../../advice/messages.js";
import { inspectsWithSchema } from "../../catalog/reference.js";
import { ProtoshiftError } from "../../common/errors.js";
import type { Chunks } from "../../common/transcoder.js";
import { inPieces } from "../../common/turns.js";
import type { Direction } from "../../convert/job.js";
import { Run } from "../../convert/run.js";
import { PoolRunner } from "../../pool/pool-runner.js";
import { MessageConverter } from "../../target/converter.js";
import { OWN_VALIDATION } from "../openapi/schema-parts.js";
import { leaveAnyBody } from "../plugins/any-body.js";
import { READ } from "../plugins/auth.js";
import { sendConverted } from "../reply.js";
import { converterOf } from "../request/converter.js";
import { hintAtEnvelope } from "../request/envelope.js";
import { hintAtBase64 } from "../request/envelope-data.js";
import { BodyPayload } from "../request/payload.js";
import { rowFormatOf } from "../request/row-format.js";
import { type ConversionRequest, readConversion, readWithoutEnvelope } from "../request/styles.js";
import type { RequestScope } from "../resources/request-scope.js";
import type { Spool } from "../resources/spool.js";
import { DECODE_SCHEMA, ENCODE_SCHEMA, INSPECT_SCHEMA } from "./conversion-schemas.js";
import { candidatesFor } from "./identify.js";
import type { Services } from "./services.js";

const ROUTES: [Direction, FastifySchema][] = [
  ["decode", DECODE_SCHEMA],
  ["encode", ENCODE_SCHEMA],
  ["inspect", INSPECT_SCHEMA],
];

export async function conversionRoutes(app: FastifyInstance, services: Services): Promise<void> {
  leaveAnyBody(app);
  for (const [direction, schema] of ROUTES) {
    app.post(`/${direction}`, { ...READ, ...OWN_VALIDATION, schema }, (request, reply) => {
      void convert(direction, request, reply, services);
    });
  }
}

/** Only what is a promise is awaited, so that a raw request for a cached schema waits for nothing but its body. */
async function convert(
  direction: Direction,
  request: FastifyRequest,
  reply: FastifyReply,
  services: Services,
): Promise<void> {
  const { limits } = services.config;
  const { scope, headers } = request;
  let given: ConversionRequest | undefined;
  let run: Run | undefined;
  try {
    const reading =
      direction === "inspect"
        ? readWithoutEnvelope(request, limits)
        : readConversion(request, direction, services);
    given = reading instanceof Promise ? await reading : reading;
    const { parameters, payload } = given;
    const finding =
      direction === "inspect" && !inspectsWithSchema(parameters, services.catalog.hasRegistry)
        ? new MessageConverter(parameters, limits)
        : converterOf(parameters, services.catalog, reply);
    const converter = finding instanceof Promise ? await finding : finding;
    const rows = payload === null ? undefined : rowFormatOf(direction, headers, converter);
    run = new Run({ direction, converter, rows }, new PoolRunner(services.pool, scope));
    // Even a result that is there is awaited, so that requests in step are all converted before any is answered.
    const result = await run.convert(payload);
    sendConverted(
      reply,
      run,
      result === undefined || Buffer.isBuffer(result) ? result : await spooled(result, scope),
    );
  } catch (error) {
    if (direction === "decode" && given && lacksMessage(error))
      await candidatesFor(given, services, reply).then(
        (candidates) => suggestCandidates(error, candidates),
        () => undefined,
      );
    if (error instanceof ProtoshiftError && direction !== "inspect") {
      if (given?.isEnvelope) hintAtBase64(error);
      else if (given?.payload instanceof BodyPayload)
        hintAtEnvelope(error, run?.sample?.bytes, headers["content-type"]);
    }
    reply.send(error);
  }
}

/** A long result goes to a spool, so that the status can wait for the last record. */
async function spooled(result: Chunks, scope: RequestScope): Promise<Spool> {
  const spool = scope.createSpool();
  for await (const piece of inPieces(result)) await spool.write(piece);
  await spool.settle();
  return spool;
}
