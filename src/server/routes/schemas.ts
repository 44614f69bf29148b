import type { FastifyInstance } from "fastify";
import { PROTOBUF_TYPE } from "../media-types.js";
import { oversizedWarning } from "../open-catalog.js";
import { parseAnyBody } from "../plugins/any-body.js";
import { readQueriesLeniently } from "../plugins/lenient-query.js";
import { readUpload, type Upload } from "../request/upload.js";
import {
  CHECK_SCHEMA,
  DELETE_SCHEMA,
  GET_DESCRIPTOR,
  GET_SCHEMA,
  LIST_SCHEMAS,
  UPLOAD_SCHEMA,
} from "./schema-schemas.js";
import type { Services } from "./services.js";

type WithUpload = { Body: Upload };
type ById = { Params: { id: string } };
type Page = { Querystring: { limit: number; after?: string } };

const READ = { config: { access: "api" } } as const;
const WRITE = { config: { access: "admin" } } as const;

export async function schemaRoutes(
  app: FastifyInstance,
  { config: { limits }, catalog }: Services,
): Promise<void> {
  parseAnyBody(app, (request) => readUpload(request, limits));
  readQueriesLeniently(app);

  app.post<WithUpload>("/schemas", { ...WRITE, schema: UPLOAD_SCHEMA }, async ({ body }, reply) => {
    const schema = await catalog.read(body.parts, body.selection);
    // A relative location is right under any path prefix.
    if (await catalog.put(schema)) reply.code(201).header("location", `schemas/${schema.id}`);
    if (schema.weight > limits.cacheBytes) schema.warnings.push(oversizedWarning(schema.weight, limits));
    return schema.summarize();
  });

  app.post<WithUpload>("/schemas/check", { ...READ, schema: CHECK_SCHEMA }, async ({ body }) =>
    (await catalog.inline(body.parts, body.selection)).schema.summarize(),
  );

  app.get<Page>("/schemas", { ...READ, schema: LIST_SCHEMAS }, async ({ query: { limit, after = "" } }) => {
    const found = await catalog.list(after, limit + 1);
    return { schemas: found.slice(0, limit), next: found.length > limit ? found[limit - 1].id : null };
  });

  app.get<ById>("/schemas/:id", { ...READ, schema: GET_SCHEMA }, async ({ params }) => {
    const { id, files, messages } = (await catalog.stored(params.id)).schema.summarize();
    return { id, files, messages };
  });

  app.get<ById>("/schemas/:id/descriptor", { ...READ, schema: GET_DESCRIPTOR }, async ({ params }, reply) => {
    const { schema } = await catalog.stored(params.id);
    return reply.type(PROTOBUF_TYPE).send(schema.descriptorSet);
  });

  app.delete<ById>("/schemas/:id", { ...WRITE, schema: DELETE_SCHEMA }, async ({ params }, reply) => {
    await catalog.delete(params.id);
    return reply.code(204).send();
  });
}
