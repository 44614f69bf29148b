/** Every failure as RFC 9457 problem details. */
import { STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import { PassThrough, type Readable } from "node:stream";
import type { FastifyReply, FastifyRequest } from "fastify";
import type { Logger } from "pino";
import { ERRORS, ProtoshiftError } from "../../common/errors.js";

export const PROBLEM_TYPE = "application/problem+json";

const RETRY_AFTER_SECONDS = 1;

/** How long the rest of a refused body is read and thrown away. */
const LINGER_MILLISECONDS = 30_000;

function problemOf({ code, message, facts }: ProtoshiftError, status: number = ERRORS[code].status): Buffer {
  return Buffer.from(JSON.stringify({ status, title: ERRORS[code].title, detail: message, code, ...facts }));
}

function asProtoshiftError(error: unknown): ProtoshiftError {
  if (error instanceof ProtoshiftError) return error;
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
