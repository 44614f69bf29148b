/** Every failure as RFC 9457 problem details. */
import { STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import { PassThrough, type Readable } from "node:stream";
import type { ErrorObject } from "ajv";
import type { FastifyError, FastifyReply, FastifyRequest } from "fastify";
import type { Logger } from "pino";
import { ProtoshiftError, quote } from "../../common/errors.js";
import { variableOfLimit } from "../../common/limits.js";
import { suggest } from "../../common/suggest.js";
import { PROBLEM_TYPE } from "../media-types.js";
import { ERRORS } from "../statuses.js";

const RETRY_AFTER_SECONDS = 1;

/** How long the rest of a refused body is read and thrown away. */
const LINGER_MILLISECONDS = 30_000;

function problemOf({ code, message, facts }: ProtoshiftError, status: number = ERRORS[code].status): Buffer {
  const { limit, hint, ...place } = facts;
  const detail = limit ? message.replace(/\.$/, ` (${variableOfLimit(limit)}).`) : message;
  return Buffer.from(JSON.stringify({ status, title: ERRORS[code].title, detail, code, ...place, hint }));
}

function asProtoshiftError(error: unknown): ProtoshiftError {
  if (error instanceof ProtoshiftError) return error;
  if (error instanceof Error && "validation" in error) return invalidParameter(error as FastifyError);
  const isRefusedByFastify =
    error instanceof Error && "statusCode" in error && Number(error.statusCode) < 500;
  if (isRefusedByFastify) return new ProtoshiftError("INVALID_REQUEST", error.message);
  return new ProtoshiftError(
    "INTERNAL",
    "The service failed. Its log has the cause under this request's id.",
    {},
    error,
  );
}

function invalidParameter({ validation = [] }: FastifyError): ProtoshiftError {
  const [{ keyword, instancePath, message, params, parentSchema }] = validation as ErrorObject[];
  if (keyword !== "additionalProperties") {
    return new ProtoshiftError("INVALID_REQUEST", `The parameter ${instancePath.split("/")[1]} ${message}.`);
  }
  const hint = suggest(params.additionalProperty, Object.keys(parentSchema?.properties ?? {}));
  return new ProtoshiftError(
    "INVALID_REQUEST",
    `There is no parameter ${quote(params.additionalProperty)}.`,
    { hint },
  );
}

export function sendProblem(
  thrown: unknown,
  request: FastifyRequest,
  reply: FastifyReply,
  log: Logger,
): void {
  const error = asProtoshiftError(thrown);
  const { status } = ERRORS[error.code];
  if (error.cause !== undefined && !request.scope.hasEnded) {
    log.error({ reqId: request.id, err: error.cause }, error.message);
  }
  request.scope.errorCode = error.code;
  if (status === 503) reply.header("retry-after", RETRY_AFTER_SECONDS);
  if (status === 401) reply.header("www-authenticate", "Bearer");
  const body = problemOf(error);
  reply
    .code(status)
    .type(PROBLEM_TYPE)
    .header("content-length", body.length)
    .send(afterDraining(body, request));
}

/**
 * The reply goes out at once, but does not end until the request has. A client that sends all before it reads
 * would otherwise find the connection reset, and never learn why.
 */
function afterDraining(body: Buffer, { raw, scope }: FastifyRequest): Buffer | Readable {
  const hasBody = raw.headers["transfer-encoding"] !== undefined || Number(raw.headers["content-length"]) > 0;
  if (!hasBody || raw.complete || raw.destroyed) {
    raw.resume();
    return body;
  }
  scope.release();
  const reply = new PassThrough();
  const timer = setTimeout(() => raw.destroy(), LINGER_MILLISECONDS).unref();
  reply.write(body);
  reply.once("close", () => clearTimeout(timer));
  raw.unpipe().removeAllListeners("data").removeAllListeners("readable");
  raw
    .on("data", () => undefined)
    .once("end", () => reply.end())
    .resume();
  return reply;
}

/** Answers what is not HTTP, or came too slowly, and so cannot use a reply object. */
export function writeProblemTo(socket: Socket, status: number, detail: string): void {
  const body = problemOf(new ProtoshiftError("INVALID_REQUEST", detail), status);
  const headers = `Content-Type: ${PROBLEM_TYPE}\r\nContent-Length: ${body.length}\r\nX-Content-Type-Options: nosniff\r\nConnection: close`;
  socket.write(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${headers}\r\n\r\n${body}`);
}
