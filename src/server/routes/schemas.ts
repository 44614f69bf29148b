import type { FastifyRequest } from "fastify";
import { oversizedWarning } from "../../catalog/cache.js";
import * as operations from "../openapi/schemas.js";
import { queryReader } from "../query.js";
import { PROTOBUF_TYPE } from "../reply.js";
import { readUpload } from "../request/styles.js";
import type { Route } from "./route.js";

const readListQuery = queryReader<{ limit: number; after?: string }>(operations.LIST_SCHEMAS);

function idIn({ params }: FastifyRequest): string {
  return (params as { id: string }).id;
}

export const SCHEMA_ROUTES: Route[] = [
  {
    method: "POST",
    url: "/schemas",
    access: "admin",
    operation: operations.UPLOAD_SCHEMA,
    async handle(request, reply, { catalog, limits }) {
      const schema = await catalog.read(await readUpload(request, limits));
      // A relative location is right under any path prefix.
      if (await catalog.put(schema)) reply.code(201).header("location", `schemas/${schema.id}`);
      const isOversized = schema.weight > limits.cacheBytes;
      return {
        ...schema.summarize(),
        warnings: isOversized ? [oversizedWarning(schema.weight, limits)] : undefined,
      };
    },
  },
  {
    method: "POST",
    url: "/schemas/check",
    access: "api",
    operation: operations.CHECK_SCHEMA,
    async handle(request, _reply, { catalog, limits }) {
      return (await catalog.inline(await readUpload(request, limits))).schema.summarize();
    },
  },
  {
    method: "GET",
    url: "/schemas",
    access: "api",
    operation: operations.LIST_SCHEMAS,
    async handle(request, _reply, { catalog }) {
      const { limit, after = "" } = readListQuery(request);
      const found = await catalog.list(after, limit + 1);
      return { schemas: found.slice(0, limit), next: found.length > limit ? found[limit - 1].id : null };
    },
  },
  {
    method: "GET",
    url: "/schemas/:id",
    access: "api",
    operation: operations.GET_SCHEMA,
    async handle(request, _reply, { catalog }) {
      return (await catalog.stored(idIn(request))).schema.summarize();
    },
  },
  {
    method: "GET",
    url: "/schemas/:id/descriptor",
    access: "api",
    operation: operations.GET_DESCRIPTOR,
    async handle(request, reply, { catalog }) {
      const { schema } = await catalog.stored(idIn(request));
      return reply.type(PROTOBUF_TYPE).send(schema.descriptorSet);
    },
  },
  {
    method: "DELETE",
    url: "/schemas/:id",
    access: "admin",
    operation: operations.DELETE_SCHEMA,
    async handle(request, reply, { catalog }) {
      await catalog.delete(idIn(request));
      return reply.code(204).send();
    },
  },
];
