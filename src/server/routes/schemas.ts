import type { FastifyInstance } from "fastify";
import type { Compatibility } from "../../schema/compatibility/compatibility.js";
import { PROTOBUF_TYPE } from "../media-types.js";
import { oversizedWarning } from "../open-catalog.js";
import { parseAnyBody } from "../plugins/any-body.js";
import { READ, WRITE } from "../plugins/auth.js";
import { readQueriesLeniently } from "../plugins/lenient-query.js";
import { givenSchema, readUpload, type Upload } from "../request/upload.js";
import { type Page, pageOf } from "./paging.js";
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
type Check = WithUpload & {
  Querystring: { schema?: string; against?: string; compatibility: Compatibility };
};
type ById = { Params: { id: string } };

export async function schemaRoutes(
  app: FastifyInstance,
  { config: { limits }, catalog }: Services,
): Promise<void> {
  parseAnyBody(app, (request) => readUpload(request, limits));
  readQueriesLeniently(app);

  app.post<WithUpload>("/schemas", { ...WRITE, schema: UPLOAD_SCHEMA }, async ({ body, scope }, reply) => {
    const schema = await catalog.read(body.parts, body.selection, scope.signal);
    // A relative location is right under any path prefix.
    if (await catalog.put(schema)) reply.code(201).header("location", `schemas/${schema.id}`);
    const { summary, weight } = schema.facts;
    return weight > limits.cacheBytes
      ? { ...summary, warnings: [...(summary.warnings ?? []), oversizedWarning(weight, limits)] }
      : summary;
  });

  app.post<Check>("/schemas/check", { ...READ, schema: CHECK_SCHEMA }, async ({ body, query }) => {
    const schema = await givenSchema(body, query.schema, catalog);
    const { against, compatibility } = query;
    if (against !== undefined)
      await catalog.checkCompatible(await catalog.idOf(against), against, schema, compatibility);
    return schema.summary;
  });

  app.get<Page>("/schemas", { ...READ, schema: LIST_SCHEMAS }, async ({ query: { limit, after = "" } }) => {
    const { items, next } = pageOf(await catalog.list(after, limit + 1), limit, ({ id }) => id);
    return { schemas: items, next };
  });

  app.get<ById>("/schemas/:id", { ...READ, schema: GET_SCHEMA }, async ({ params }) => {
    const { id, files, messages } = (await catalog.stored(await catalog.idOf(params.id))).summary;
    return { id, files, messages };
  });

  app.get<ById>("/schemas/:id/descriptor", { ...READ, schema: GET_DESCRIPTOR }, async ({ params }, reply) => {
    const schema = await catalog.stored(await catalog.idOf(params.id));
    return reply.type(PROTOBUF_TYPE).send(schema.descriptorSet);
  });

  app.delete<ById>("/schemas/:id", { ...WRITE, schema: DELETE_SCHEMA }, async ({ params }, reply) => {
    await catalog.delete(await catalog.idOf(params.id));
    return reply.code(204).send();
  });
}
