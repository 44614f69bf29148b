import { prometheusContentType } from "prom-client";
import { ProtoshiftError } from "../../common/errors.js";
import { HEALTH, METRICS, READINESS } from "../openapi/probes.js";
import { queryReader } from "../query.js";
import type { Route } from "./route.js";

const readReadinessQuery = queryReader<{ store: boolean }>(READINESS);

export const PROBE_ROUTES: Route[] = [
  { method: "GET", url: "/healthz", access: "open", operation: HEALTH, handle: () => ({ status: "ok" }) },
  {
    method: "GET",
    url: "/readyz",
    access: "open",
    operation: READINESS,
    async handle(request, _reply, { catalog, isStopping }) {
      if (isStopping()) throw new ProtoshiftError("OVERLOADED", "The service is stopping.");
      if (readReadinessQuery(request).store) await catalog.checkStore();
      return { status: "ok" };
    },
  },
  {
    method: "GET",
    url: "/metrics",
    access: "open",
    operation: METRICS,
    handle: async (_request, reply, { renderMetrics }) =>
      reply.type(prometheusContentType).send(await renderMetrics()),
  },
];
