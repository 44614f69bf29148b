import type { Server } from "node:http";
import type { FastifyHttpOptions } from "fastify";
import { KiB } from "../limits.js";
import type { Settings } from "../settings.js";
import { requestIdOf } from "./lifecycle.js";
import { refuseConnection } from "./problem.js";

const NO_QUERY = Object.freeze({});

/** How Fastify and Node's server treat connections, URLs and proxies. */
export function serverOptions(settings: Settings): FastifyHttpOptions<Server> {
  const basePath = settings.basePath.replace(/\/$/, "");
  const requestTimeout = 1000 * settings.requestSeconds;
  return {
    http: {
      maxHeaderSize: 64 * KiB,
      requestTimeout,
      headersTimeout: Math.min(1000 * settings.idleSeconds, requestTimeout),
      connectionsCheckingInterval: 1000,
    },
    requestTimeout,
    keepAliveTimeout: 1000 * settings.keepAliveSeconds,
    return503OnClosing: false,
    trustProxy: trustOf(settings.trustProxy),
    genReqId: requestIdOf,
    clientErrorHandler: refuseConnection,
    rewriteUrl: basePath === "" ? undefined : ({ url = "/" }) => withoutPrefix(url, basePath),
    // The routes parse queries themselves, and cache the result by their text.
    routerOptions: { querystringParser: () => NO_QUERY, maxParamLength: 64 * KiB },
  };
}

/** Routes also answer without the prefix, which is how probes reach them. */
function withoutPrefix(url: string, prefix: string): string {
  const rest = url.slice(prefix.length);
  if (!url.startsWith(prefix) || !/^($|[/?])/.test(rest)) return url;
  return rest.startsWith("/") ? rest : `/${rest}`;
}

function trustOf(setting: string): FastifyHttpOptions<Server>["trustProxy"] {
  if (/^(true|on)$/i.test(setting)) return true;
  if (/^(false|off|0)$/i.test(setting)) return false;
  return /^\d+$/.test(setting) ? (_address, hop) => hop < Number(setting) : setting;
}
