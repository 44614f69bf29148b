import { type FastifyInstance, type FastifyReply, type FastifyRequest, fastify } from "fastify";
import type { Logger } from "pino";
import type { Registry as MetricsRegistry } from "prom-client";
import { ProtoshiftError, quote } from "../common/errors.js";
import { suggest } from "../common/suggest.js";
import { usableCores } from "../pool/cores.js";
import { Pool } from "../pool/pool.js";
import type { ServerConfig } from "./config.js";
import { openCatalog } from "./open-catalog.js";
import { documentRoutes } from "./openapi/document.js";
import { requireKeys } from "./plugins/auth.js";
import { allowOrigins } from "./plugins/cors.js";
import { addGauges } from "./plugins/gauges.js";
import { Lifecycle } from "./plugins/lifecycle.js";
import { Metrics } from "./plugins/metrics.js";
import { sendProblem } from "./plugins/problem.js";
import { prependRequestHook } from "./plugins/route-hooks.js";
import { StallWatch } from "./plugins/stalls.js";
import { Budget } from "./resources/budget.js";
import { BufferPool } from "./resources/buffer-pool.js";
import { conversionRoutes } from "./routes/conversions.js";
import { describeRoutes } from "./routes/describe.js";
import { identifyRoutes } from "./routes/identify.js";
import { messageRoutes } from "./routes/messages.js";
import { nameRoutes } from "./routes/names.js";
import { pageRoutes } from "./routes/pages.js";
import { probeRoutes } from "./routes/probes.js";
import { schemaRoutes } from "./routes/schemas.js";
import type { Services } from "./routes/services.js";
import { serverOptions } from "./server-options.js";

const ROUTES = [
  conversionRoutes,
  describeRoutes,
  identifyRoutes,
  messageRoutes,
  schemaRoutes,
  nameRoutes,
  probeRoutes,
  pageRoutes,
];

/** The whole service, not yet listening. `shareMetrics` joins its metrics with those of other processes. */
export function buildApp(
  config: ServerConfig,
  log: Logger,
  shareMetrics?: (own: MetricsRegistry) => () => Promise<string>,
): FastifyInstance {
  const { limits } = config;
  const pool = new Pool(config.threads || Math.ceil(usableCores() / config.workers), limits);
  const catalog = openCatalog(config, pool, log);
  const resources = {
    memory: new Budget("inFlightBytes", limits),
    disk: new Budget("spoolBytes", limits),
    spoolDirectory: config.spoolDir,
    buffers: new BufferPool(),
  };
  const metrics = new Metrics();
  const stalls = new StallWatch(config);
  const lifecycle = new Lifecycle(resources, metrics, log, stalls);
  addGauges(metrics, catalog, resources, lifecycle, pool);
  const renderMetrics = shareMetrics?.(metrics.registry) ?? (() => metrics.registry.metrics());
  const services: Services = {
    config,
    catalog,
    pool,
    renderMetrics,
    isStopping: () => lifecycle.isStopping,
  };

  const unrouted = metrics.statsOf("unknown");
  const refuse = (error: unknown, request: FastifyRequest, reply: FastifyReply): void => {
    if (!request.scope) lifecycle.begin(request, reply, unrouted);
    sendProblem(error, request, reply, log);
  };
  const app = fastify({ ...serverOptions(config, stalls), frameworkErrors: refuse });
  // Fastify and its plugins log their warnings here. Requests get no logger, since Fastify's lines would hold their queries.
  app.log = log.child({}, { level: log.isLevelEnabled("warn") ? "warn" : log.level });
  app.decorateRequest("scope");
  app.setErrorHandler(refuse);
  // A response's schema documents it. Fastify's own serializer would silently drop what the schema lacks.
  app.setSerializerCompiler(() => JSON.stringify);
  if (config.corsOrigins.length > 0) allowOrigins(app, config.corsOrigins);
  requireKeys(app, config);
  app.addHook("onRoute", (route) => {
    const stats = metrics.statsOf(route.url);
    prependRequestHook(route, (request, reply) => lifecycle.begin(request, reply, stats));
  });
  documentRoutes(app);
  for (const routes of ROUTES) app.register(routes, services);
  app.register(refuseOtherRoutes);

  app.addHook("preClose", () => lifecycle.drain(app, config.shutdownSeconds));
  app.addHook("onClose", () => {
    stalls.stop();
    return Promise.all([catalog.close(), pool.close()]);
  });
  return app;
}

async function refuseOtherRoutes(app: FastifyInstance): Promise<void> {
  const refuse = async ({ method, url }: FastifyRequest): Promise<never> => {
    const route = `${method} ${url.split("?", 1)[0]}`;
    const known = Object.entries(app.swagger().paths ?? {}).flatMap(([path, methods]) =>
      Object.keys(methods).map((name) => `${name.toUpperCase()} ${path}`),
    );
    throw new ProtoshiftError("NOT_FOUND", `There is no route ${quote(route)}.`, {
      hint: suggest(route, known),
    });
  };
  // As a hook too, so that it comes before any complaint about the body.
  app.addHook("onRequest", refuse);
  app.setNotFoundHandler(refuse);
}
