/** /decode, /encode and /inspect. Their handlers read the body themselves, since the parameters say how much it may be. */

import type { FastifyInstance, FastifyReply, FastifyRequest, FastifySchema } from "fastify";
import { lacksMessage, suggestCandidates, warnOfBetterMessages } from "../../advice/messages.js";
import { inspectsWithSchema } from "../../catalog/reference.js";
import { ProtoshiftError } from "../../common/errors.js";
import { byteLimitOf, KiB } from "../../common/limits.js";
import { inPieces } from "../../common/turns.js";
import { Conversion, type Direction } from "../../convert/conversion.js";
import { DECODE, ENCODE } from "../../convert/directions.js";
import { INSPECT } from "../../convert/inspect.js";
import { convertStream } from "../../convert/stream.js";
import { convertNull, convertWhole } from "../../convert/whole.js";
import { PoolRunner } from "../../pool/pool-runner.js";
import { ROW_FORMATS } from "../../rows/formats.js";
import { MessageConverter } from "../../target/converter.js";
import { OWN_VALIDATION } from "../openapi/schema-parts.js";
import { leaveAnyBody } from "../plugins/any-body.js";
import { READ } from "../plugins/auth.js";
import { sendConverted } from "../reply.js";
import { converterOf } from "../request/converter.js";
import { hintAtEnvelope } from "../request/envelope.js";
import { hintAtBase64 } from "../request/envelope-data.js";
import { BodyPayload, type Payload } from "../request/payload.js";
import { rowFormatOf } from "../request/row-format.js";
import { type ConversionRequest, readConversion, readWithoutEnvelope } from "../request/styles.js";
import type { RequestScope } from "../resources/request-scope.js";
import type { Spool } from "../resources/spool.js";
import { DECODE_SCHEMA, ENCODE_SCHEMA, INSPECT_SCHEMA } from "./conversion-schemas.js";
import { candidatesFor } from "./identify.js";
import type { Services } from "./services.js";

const ROUTES: [Direction, FastifySchema][] = [
  [DECODE, DECODE_SCHEMA],
  [ENCODE, ENCODE_SCHEMA],
  [INSPECT, INSPECT_SCHEMA],
];

/** Up to this many bytes of records are read whole, since setting up a stream costs more than converting them. */
const SHORT_BYTES = 128 * KiB;

/** After a record has failed, a client that pauses for this long is answered without the rest of its body. */
const PATIENCE_MILLISECONDS = 2000;

export async function conversionRoutes(app: FastifyInstance, services: Services): Promise<void> {
  leaveAnyBody(app);
  for (const [direction, schema] of ROUTES) {
    app.post(`/${direction.name}`, { ...READ, ...OWN_VALIDATION, schema }, (request, reply) => {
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
  let conversion: Conversion | undefined;
  try {
    const reading =
      direction === INSPECT
        ? readWithoutEnvelope(request, limits)
        : readConversion(request, direction, services);
    given = reading instanceof Promise ? await reading : reading;
    const { parameters, payload } = given;
    const finding =
      direction === INSPECT && !inspectsWithSchema(parameters, services.catalog.hasRegistry)
        ? new MessageConverter(parameters, limits)
        : converterOf(parameters, services.catalog, reply);
    const converter = finding instanceof Promise ? await finding : finding;
    const rows =
      payload === null
        ? ROW_FORMATS.json
        : rowFormatOf(
            direction,
            headers,
            converter.stack.framing.hasMany || parameters.options.dataColumn !== "",
          );
    conversion = new Conversion(direction, converter, rows);
    const runner = new PoolRunner(services.pool, scope);
    const checking = runner.check(conversion);
    if (checking) await checking;

    const result =
      payload === null
        ? convertNull(conversion)
        : conversion.hasMany
          ? convertMany(conversion, payload, runner, scope)
          : convertWhole(conversion, await payload.whole(direction.singleLimit(converter)), runner);
    // Even a result that is there is awaited, so that requests in step are all converted before any is answered.
    const body = await result;
    const warning = warnOfBetterMessages(conversion, runner);
    // The result stands even if the pool has no time for a hint.
    if (warning) await warning.catch(() => undefined);
    sendConverted(reply, conversion, body);
  } catch (error) {
    if (direction === DECODE && given && lacksMessage(error))
      await candidatesFor(given, services, reply).then(
        (candidates) => suggestCandidates(error, candidates),
        () => undefined,
      );
    if (error instanceof ProtoshiftError && direction !== INSPECT) {
      if (given?.isEnvelope) hintAtBase64(error);
      else if (given?.payload instanceof BodyPayload)
        hintAtEnvelope(error, conversion?.sample?.bytes, headers["content-type"]);
    }
    reply.send(error);
  }
}

/** A long result goes to a spool, so that the status can wait for the last record. */
async function convertMany(
  conversion: Conversion,
  payload: Payload,
  runner: PoolRunner,
  scope: RequestScope,
): Promise<Buffer | Spool> {
  const limit = byteLimitOf("bodyBytes", conversion.converter.limits);
  const short = payload.length <= SHORT_BYTES ? await payload.whole(limit) : undefined;
  const result = short && (await runner.convertIfLight(conversion, short));
  if (result) return result;
  const spool = scope.createSpool();
  const converted = convertStream(
    conversion,
    short ? [short] : payload.chunks(limit),
    runner,
    PATIENCE_MILLISECONDS,
  );
  for await (const piece of inPieces(converted)) await spool.write(piece);
  await spool.settle();
  return spool;
}
