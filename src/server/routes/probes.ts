import type { FastifyInstance, FastifySchema } from "fastify";
import { prometheusContentType } from "prom-client";
import { ProtoshiftError } from "../../common/errors.js";
import { JSON_TYPE } from "../media-types.js";
import { objectSchema, problems, queryOf, TEXT } from "../openapi/schema-parts.js";
import { readQueriesLeniently } from "../plugins/lenient-query.js";
import type { Services } from "./services.js";

const OK = { [JSON_TYPE]: { schema: objectSchema({ status: { const: "ok" } }) } };

const HEALTH: FastifySchema = {
  operationId: "health",
  summary: "Whether the process is alive",
  response: { 200: { description: "It is.", content: OK }, ...problems("INVALID_REQUEST") },
};

const READINESS: FastifySchema = {
  operationId: "readiness",
  summary: "Whether the service can take requests",
  querystring: queryOf({
    store: {
      type: "boolean",
      default: true,
      description: "Whether the store must answer too. Cached schemas convert without it.",
    },
  }),
  response: {
    200: { description: "It can.", content: OK },
    ...problems("INVALID_REQUEST", "OVERLOADED", "STORE_UNAVAILABLE"),
  },
};

const METRICS: FastifySchema = {
  operationId: "metrics",
  summary: "Metrics for Prometheus",
  response: {
    200: {
      description: "Those of all workers together.",
      content: {
        "text/plain": {
          schema: TEXT,
          example: 'protoshift_requests_total{route="/decode",status="200"} 42\n',
        },
      },
    },
    ...problems("INVALID_REQUEST"),
  },
};

export async function probeRoutes(
  app: FastifyInstance,
  { catalog, isStopping, renderMetrics }: Services,
): Promise<void> {
  readQueriesLeniently(app);
  app.get("/healthz", { schema: HEALTH }, async () => ({ status: "ok" }));
  app.get<{ Querystring: { store: boolean } }>("/readyz", { schema: READINESS }, async ({ query }) => {
    if (isStopping()) throw new ProtoshiftError("OVERLOADED", "The service is stopping.");
    if (query.store) await catalog.checkStore();
    return { status: "ok" };
  });
  app.get("/metrics", { schema: METRICS }, async (_request, reply) =>
    reply.type(prometheusContentType).send(await renderMetrics()),
  );
}
