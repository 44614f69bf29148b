import { objectSchema } from "../../describe/report-schema.js";
import { JSON_TYPE } from "../reply.js";

import { inQuery, type Operation, TEXT } from "./operation.js";

const OK = { [JSON_TYPE]: { schema: objectSchema({ status: { const: "ok" } }), example: { status: "ok" } } };

export const HEALTH: Operation = {
  operationId: "health",
  summary: "Whether the process is alive",
  responses: { 200: { description: "It is.", content: OK } },
  errors: ["INVALID_REQUEST"],
};

export const READINESS: Operation = {
  operationId: "readiness",
  summary: "Whether the service can take requests",
  parameters: [
    inQuery("store", "Whether the store must answer too. Cached schemas convert without it.", {
      type: "boolean",
      default: true,
    }),
  ],
  responses: { 200: { description: "It can.", content: OK } },
  errors: ["INVALID_REQUEST", "OVERLOADED", "STORE_UNAVAILABLE"],
};

export const METRICS: Operation = {
  operationId: "metrics",
  summary: "Metrics for Prometheus",
  responses: {
    200: {
      description: "Those of all workers together.",
      content: {
        "text/plain": {
          schema: TEXT,
          example: 'protoshift_requests_total{route="/decode",status="200"} 42\n',
        },
      },
    },
  },
  errors: ["INVALID_REQUEST"],
};
