import { hash, timingSafeEqual } from "node:crypto";
import type { FastifyRequest } from "fastify";
import type { Settings } from "../../cli/settings.js";
import { ProtoshiftError } from "../../common/errors.js";

/** Who may use a route: anybody, a holder of any key, or a holder of an admin key. */
export type Access = "open" | "api" | "admin";

/** Digests have one length, so comparing them tells nothing of a key's. */
function digestOf(key: string): Buffer {
  return hash("sha256", key, "buffer");
}

function isAmong(digest: Buffer, known: Buffer[]): boolean {
  return known.reduce((isFound, candidate) => timingSafeEqual(digest, candidate) || isFound, false);
}

/** Returns the check of a route's requests, which throws for one without a good enough key. */
export function guardFor(
  access: Access,
  { apiKeys, adminKeys }: Settings,
): (request: FastifyRequest) => void {
  const keysInForce = access === "open" ? [] : access === "api" ? apiKeys : [...apiKeys, ...adminKeys];
  if (keysInForce.length === 0) return () => undefined;
  const apiDigests = apiKeys.map(digestOf);
  const adminDigests = adminKeys.map(digestOf);
  return (request) => {
    const key = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? "")?.[1];
    const digest = digestOf(key ?? "");
    const isAdmin = isAmong(digest, adminDigests);
    const isUser = isAmong(digest, apiDigests);
    if (isAdmin || (isUser && access === "api")) return;
    if (isUser) {
      throw new ProtoshiftError(
        "FORBIDDEN",
        "Storing and deleting schemas need one of PROTOSHIFT_ADMIN_KEYS.",
      );
    }
    const detail = key === undefined ? "The request has no key." : "The key is not known.";
    throw new ProtoshiftError("UNAUTHENTICATED", detail, {
      hint: "Send the header Authorization: Bearer KEY.",
    });
  };
}
