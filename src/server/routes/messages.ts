import type { FastifyInstance, FastifyReply, FastifySchema } from "fastify";
import { parseParameters } from "../../options/parameters.js";
import { PoolRunner } from "../../pool/pool-runner.js";
import type { Contents } from "../../schema/contents.js";
import { JSON_TYPE } from "../media-types.js";
import {
  arrayOf,
  CONVERTER_ERRORS,
  CONVERTER_PARAMETERS,
  formOf,
  OWN_VALIDATION,
  objectSchema,
  problems,
  queryOf,
  TEXT,
} from "../openapi/schema-parts.js";
import { parseAnyBody } from "../plugins/any-body.js";
import { READ } from "../plugins/auth.js";
import { surveyOf } from "../request/converter.js";
import { queryPairsOf } from "../request/query.js";
import { type Fields, readFields } from "../request/styles.js";
import type { Services } from "./services.js";

const CONTENTS = objectSchema({
  messages: arrayOf(objectSchema({ name: TEXT, file: TEXT })),
  methods: arrayOf(objectSchema({ name: TEXT, request: TEXT, response: TEXT })),
  warnings: arrayOf(TEXT),
});

const LIST: FastifySchema = {
  operationId: "listMessages",
  summary: "List the messages and methods of a schema, or else of the schema folder",
  querystring: queryOf({ schema: CONVERTER_PARAMETERS.schema }),
  response: {
    200: {
      description: "Files need not compile together. `warnings` say what is left out.",
      content: { [JSON_TYPE]: { schema: CONTENTS } },
    },
    ...problems(...CONVERTER_ERRORS),
  },
};

const LIST_INLINE: FastifySchema = {
  ...LIST,
  operationId: "listMessagesInline",
  summary: "The same, for a schema or a whole tree that is sent inline",
  "x-request-body": { required: false, content: formOf("any number of `descriptor` and of `root`") },
};

export async function messageRoutes(app: FastifyInstance, services: Services): Promise<void> {
  const list = async (
    { pairs, descriptors }: Omit<Fields<unknown>, "data">,
    reply: FastifyReply,
  ): Promise<Contents> => {
    const schema = await surveyOf(parseParameters(pairs, descriptors), services.catalog, reply);
    return new PoolRunner(services.pool, reply.request.scope).listContents(schema);
  };
  const shared = { ...READ, ...OWN_VALIDATION };
  parseAnyBody(app, (request) => readFields(request, services));
  app.get("/messages", { ...shared, schema: LIST }, (request, reply) =>
    list({ pairs: queryPairsOf(request), descriptors: [] }, reply),
  );
  app.post<{ Body: Fields<unknown> }>("/messages", { ...shared, schema: LIST_INLINE }, ({ body }, reply) =>
    list(body, reply),
  );
}
