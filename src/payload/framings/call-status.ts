/** How a call ended, from the last frame of gRPC-web or of Connect. */
import { unescape as decodePercents } from "node:querystring";
import type { PayloadNotes } from "./framing.js";

/** Connect's names for gRPC's status codes, each at its number. */
const CODES = [
  "ok",
  "canceled",
  "unknown",
  "invalid_argument",
  "deadline_exceeded",
  "not_found",
  "already_exists",
  "permission_denied",
  "resource_exhausted",
  "failed_precondition",
  "aborted",
  "out_of_range",
  "unimplemented",
  "internal",
  "unavailable",
  "data_loss",
  "unauthenticated",
];

const UNKNOWN = CODES.indexOf("unknown");

/** The status message goes in a header of the reply, so it is kept short. */
const MAX_MESSAGE_LENGTH = 256;

export function statusInTrailer(trailer: Buffer): PayloadNotes {
  const text = trailer.toString();
  const status = /^grpc-status:[ \t]*(\d{1,9})[ \t]*$/im.exec(text)?.[1];
  const message = /^grpc-message:(.*)/im.exec(text)?.[1].trim();
  return {
    grpcStatus: status === undefined ? undefined : Number(status),
    grpcMessage: message ? decodePercents(message).slice(0, MAX_MESSAGE_LENGTH) : undefined,
  };
}

/** Undefined if the frame is no JSON object. */
export function statusInEndFrame(frame: Buffer): PayloadNotes | undefined {
  let end: { error?: { code?: unknown; message?: unknown } | null } | null;
  try {
    end = JSON.parse(frame.toString());
  } catch {
    return undefined;
  }
  if (typeof end !== "object" || end === null) return undefined;
  if (!end.error) return { grpcStatus: 0 };
  const { code, message } = end.error;
  const number = CODES.indexOf(code as string);
  return {
    grpcStatus: number > 0 ? number : UNKNOWN,
    grpcMessage: typeof message === "string" ? message.slice(0, MAX_MESSAGE_LENGTH) : undefined,
  };
}
