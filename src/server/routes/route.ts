import type { FastifyReply, FastifyRequest } from "fastify";
import type { Operation } from "../openapi/operation.js";
import type { Access } from "../plugins/auth.js";
import type { Services } from "../services.js";

/** A route: where it is, who may use it, how it is documented, and what it does. */
export interface Route {
  method: "GET" | "POST" | "DELETE";
  url: string;
  access: Access;
  /** Without one, the route is not part of the API. */
  operation?: Operation;
  handle(request: FastifyRequest, reply: FastifyReply, services: Services): unknown;
}
