import { hash, timingSafeEqual } from "node:crypto";
import type { FastifyInstance, FastifyRequest } from "fastify";
import { ProtoshiftError } from "../../common/errors.js";
import type { ServerConfig } from "../config.js";
import { problems } from "../openapi/schema-parts.js";
import { prependRequestHook } from "./route-hooks.js";

/** Who may use a route: anybody, a holder of any key, or a holder of an admin key. */
export type Access = "open" | "api" | "admin";

/** Route options for what any key may do, and for what changes the store. */
export const READ = { config: { access: "api" } } as const;
export const WRITE = { config: { access: "admin" } } as const;

declare module "fastify" {
  interface FastifyContextConfig {
    /** Without it, a route is open. */
    access?: Access;
  }
}

/** Checks the key of each request before its body is read, and documents that in the route's schema. */
export function requireKeys(app: FastifyInstance, config: ServerConfig): void {
  app.addHook("onRoute", (route) => {
    const access = route.config?.access ?? "open";
    const response = {
      ...(route.schema?.response as object),
      ...(access === "open"
        ? {}
        : access === "api"
          ? problems("UNAUTHENTICATED")
          : problems("UNAUTHENTICATED", "FORBIDDEN")),
    };
    if (route.schema)
      route.schema = { ...route.schema, security: access === "open" ? [] : [{ key: [] }, {}], response };
    const guard = guardFor(access, config);
    if (guard) prependRequestHook(route, guard);
  });
}

/** Digests have one length, so comparing them tells nothing of a key's. */
function digestOf(key: string): Buffer {
  return hash("sha256", key, "buffer");
}

function isAmong(digest: Buffer, known: Buffer[]): boolean {
  return known.reduce((isFound, candidate) => timingSafeEqual(digest, candidate) || isFound, false);
}

/** Returns the check of a route's requests, which throws for one without a good enough key. */
function guardFor(
  access: Access,
  { apiKeys, adminKeys }: ServerConfig,
): ((request: FastifyRequest) => void) | undefined {
  const keysInForce = access === "open" ? [] : access === "api" ? apiKeys : [...apiKeys, ...adminKeys];
  if (keysInForce.length === 0) return undefined;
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
        "Storing and deleting schemas and names need one of PROTOSHIFT_ADMIN_KEYS.",
      );
    }
    const detail = key === undefined ? "The request has no key." : "The key is not known.";
    throw new ProtoshiftError("UNAUTHENTICATED", detail, {
      hint: "Send the header Authorization: Bearer KEY.",
    });
  };
}
