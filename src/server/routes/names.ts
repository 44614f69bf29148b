import type { FastifyInstance } from "fastify";
import { parseName } from "../../catalog/reference.js";
import { ProtoshiftError } from "../../common/errors.js";
import type { Compatibility } from "../../schema/compatibility/compatibility.js";
import { parseAnyBody } from "../plugins/any-body.js";
import { READ, WRITE } from "../plugins/auth.js";
import { readQueriesLeniently } from "../plugins/lenient-query.js";
import { givenSchema, readUpload, type Upload } from "../request/upload.js";
import { DELETE_NAME, GET_NAME, LIST_NAMES, PUBLISH } from "./name-schemas.js";
import { type Page, pageOf } from "./paging.js";
import type { Services } from "./services.js";

type ByName = { Params: { name: string } };
type Publish = ByName & { Body: Upload; Querystring: { schema?: string; compatibility: Compatibility } };

export async function nameRoutes(
  app: FastifyInstance,
  { config: { limits }, catalog }: Services,
): Promise<void> {
  const { names } = catalog;
  parseAnyBody(app, (request) => readUpload(request, limits));
  readQueriesLeniently(app);

  app.put<Publish>("/names/:name", { ...WRITE, schema: PUBLISH }, async ({ params, body, query }, reply) => {
    const { name } = parseName(params.name);
    if (name !== params.name)
      throw new ProtoshiftError("INVALID_REQUEST", "A version's number is given by the service.", {
        hint: `Use /names/${name}.`,
      });
    const schema = await givenSchema(body, query.schema, catalog);
    const { version, isNew } = await catalog.publish(name, schema, query.compatibility);
    // A relative location is right under any path prefix.
    if (isNew) reply.code(201).header("location", `${name}@${version}`);
    return { name, version, id: schema.id };
  });

  app.get<Page>("/names", { ...READ, schema: LIST_NAMES }, async ({ query: { limit, after = "" } }) => {
    const { items, next } = pageOf(await names.list(after, limit + 1), limit, ({ name }) => name);
    return { names: items, next };
  });

  app.get<ByName>("/names/:name", { ...READ, schema: GET_NAME }, async ({ params }) => {
    const { name, version, id } = await names.lookUp(parseName(params.name));
    return {
      name,
      version,
      id,
      versions: (await names.versionsOf(name)).map(({ name: _, ...known }) => known),
    };
  });

  app.delete<ByName>("/names/:name", { ...WRITE, schema: DELETE_NAME }, async ({ params }, reply) => {
    await names.delete(parseName(params.name));
    return reply.code(204).send();
  });
}
