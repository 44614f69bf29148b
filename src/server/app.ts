import cors from "@fastify/cors";
import { type FastifyInstance, type FastifyReply, type FastifyRequest, fastify } from "fastify";
import type { Logger } from "pino";
import type { Registry as MetricsRegistry } from "prom-client";
import { SchemaCatalog } from "../catalog/catalog.js";
import { SchemaFolder } from "../catalog/sources/folder.js";
import { DirectoryStore } from "../catalog/stores/directory.js";
import { PostgresStore } from "../catalog/stores/postgres.js";
import type { Settings } from "../cli/settings.js";
import { ProtoshiftError, quote } from "../common/errors.js";
import { suggest } from "../common/suggest.js";
import { guardFor } from "./plugins/auth.js";
import { addGauges } from "./plugins/gauges.js";
import { Lifecycle, REQUEST_ID_HEADER } from "./plugins/lifecycle.js";
import { Metrics } from "./plugins/metrics.js";
import { sendProblem } from "./plugins/problem.js";
import { StallWatch } from "./plugins/stalls.js";
import { CONFLUENT_ID_HEADER, MALFORMED_HEADER, RECORDS_HEADER } from "./reply.js";
import { Budget } from "./resources/budget.js";
import { BufferPool } from "./resources/buffer-pool.js";
import { API_ROUTES } from "./routes/api.js";
import { PAGE_ROUTES } from "./routes/pages.js";
import { serverOptions } from "./server-options.js";
import type { Services } from "./services.js";

const ROUTES = [...API_ROUTES, ...PAGE_ROUTES];

/** The whole service, not yet listening. `shareMetrics` joins its metrics with those of other processes. */
export function buildApp(
  settings: Settings,
  log: Logger,
  shareMetrics?: (own: MetricsRegistry) => () => Promise<string>,
): FastifyInstance {
  const { limits } = settings;
  const catalog = openCatalog(settings, log);
  const resources = {
    memory: new Budget("inFlightBytes", limits),
    disk: new Budget("spoolBytes", limits),
    spoolDirectory: settings.spoolDir,
    buffers: new BufferPool(),
  };
  const metrics = new Metrics();
  const stalls = new StallWatch(settings);
  const lifecycle = new Lifecycle(resources, metrics, log, stalls);
  addGauges(metrics, catalog, resources, lifecycle);
  const renderMetrics = shareMetrics?.(metrics.registry) ?? (() => metrics.registry.metrics());
  const services: Services = { limits, catalog, renderMetrics, isStopping: () => lifecycle.isStopping };

  const unrouted = metrics.statsOf("unknown");
  const refuse = (error: unknown, request: FastifyRequest, reply: FastifyReply): void => {
    if (!request.scope) lifecycle.begin(request, reply, unrouted);
    sendProblem(error, request, withScopeHeaders(reply), log);
  };
  const app = fastify({ ...serverOptions(settings, stalls), frameworkErrors: refuse });
  // The routes read their own bodies, as streams and whatever the Content-Type says, and only once the key is checked.
  for (const method of app.supportedMethods) {
    app.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  }
  app.decorateRequest("scope");
  app.setErrorHandler(refuse);
  app.setNotFoundHandler((request, reply) => refuse(noSuchRoute(request), request, reply));
  app.addHook("onSend", (_request, reply, _payload, done) => {
    withScopeHeaders(reply);
    done();
  });
  const hasCors = settings.corsOrigins.length > 0;
  if (hasCors) allowOrigins(app, settings.corsOrigins);

  for (const { method, url, access, handle } of ROUTES) {
    const stats = metrics.statsOf(url);
    const guard = guardFor(access, settings);
    const handler = (request: FastifyRequest, reply: FastifyReply): unknown => {
      lifecycle.begin(request, reply, stats);
      // A conversion's reply bypasses Fastify's, on which the plugin has set its headers.
      if (hasCors) request.scope.headers.push(...Object.entries(reply.getHeaders()).flat().map(String));
      guard(request);
      return handle(request, reply, services);
    };
    app.route({ method, url, handler });
  }
  app.addHook("preClose", () => lifecycle.drain(app, settings.shutdownSeconds));
  app.addHook("onClose", () => {
    stalls.stop();
    return catalog.close();
  });
  return app;
}

function withScopeHeaders(reply: FastifyReply): FastifyReply {
  const headers = reply.request.scope?.headers ?? [];
  for (let index = 0; index < headers.length; index += 2) reply.header(headers[index], headers[index + 1]);
  return reply;
}

function openCatalog({ databaseUrl, dataDir, schemaDir, limits }: Settings, log: Logger): SchemaCatalog {
  const store = databaseUrl === "" ? new DirectoryStore(dataDir) : new PostgresStore(databaseUrl);
  const folder = schemaDir === "" ? undefined : new SchemaFolder(schemaDir, limits);
  return new SchemaCatalog(store, folder, limits, log);
}

function allowOrigins(app: FastifyInstance, origins: string[]): void {
  app.register(cors, {
    origin: origins.includes("*") ? "*" : origins,
    methods: ["GET", "POST", "DELETE"],
    exposedHeaders: [
      RECORDS_HEADER,
      MALFORMED_HEADER,
      CONFLUENT_ID_HEADER,
      REQUEST_ID_HEADER,
      "Retry-After",
      "Location",
    ],
    strictPreflight: false,
    maxAge: 3600,
  });
}

function noSuchRoute({ method, url }: FastifyRequest): ProtoshiftError {
  const route = `${method} ${url.split("?", 1)[0]}`;
  const hint = suggest(
    route,
    API_ROUTES.map((known) => `${known.method} ${known.url}`),
  );
  return new ProtoshiftError("NOT_FOUND", `There is no route ${quote(route)}.`, { hint });
}
