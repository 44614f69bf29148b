import type { FastifyInstance, FastifyReply, FastifySchema } from "fastify";
import { parseParameters } from "../../options/parameters.js";
import { PoolRunner } from "../../pool/pool-runner.js";
import { FORMATS, splitFormat } from "../../target/describe.js";
import { JSON_TYPE, TEXT_TYPE } from "../media-types.js";
import {
  CONVERTER_ERRORS,
  CONVERTER_PARAMETERS,
  GROUPED,
  OWN_VALIDATION,
  problems,
  queryOf,
  requestStyles,
  TEXT,
} from "../openapi/schema-parts.js";
import { parseAnyBody } from "../plugins/any-body.js";
import { READ } from "../plugins/auth.js";
import { converterOf } from "../request/converter.js";
import { queryPairsOf } from "../request/query.js";
import { type Fields, readFields } from "../request/styles.js";
import type { Services } from "./services.js";

const DESCRIBE: FastifySchema = {
  ...GROUPED,
  operationId: "describe",
  summary: "Give decode's result type, or an example",
  querystring: queryOf({
    as: {
      ...TEXT,
      enum: FORMATS,
      description:
        "The format. `spark-ddl` and `flink-ddl` imply their engine's dialect, unless one is given. The other two DDLs are for reading decode's JSON.",
    },
    ...CONVERTER_PARAMETERS,
  }),
  response: {
    200: {
      description: "A JSON Schema (draft 2020-12), a value that encode accepts, or a list of columns.",
      content: {
        [JSON_TYPE]: { schema: {}, example: { type: "object", properties: { name: TEXT } } },
        "text/plain": { schema: TEXT, example: "`name` STRING, `id` BIGINT" },
      },
    },
    ...problems(...CONVERTER_ERRORS, "RECURSIVE_SCHEMA", "NON_STRUCT_TYPE"),
  },
};

const DESCRIBE_INLINE: FastifySchema = {
  ...DESCRIBE,
  operationId: "describeInline",
  summary: "The same, for a schema that is sent inline",
  "x-request-body": { required: false, content: requestStyles() },
};

export async function describeRoutes(app: FastifyInstance, services: Services): Promise<void> {
  const describe = async (fields: Omit<Fields<unknown>, "data">, reply: FastifyReply): Promise<string> => {
    const { format, pairs, warning } = splitFormat(fields.pairs);
    const converter = await converterOf(parseParameters(pairs, fields.descriptors), services.catalog, reply);
    const runner = new PoolRunner(services.pool, reply.request.scope);
    const { isJson, text } = await runner.describe(converter, format);
    if (warning) reply.header("Protoshift-Warning", warning);
    reply.type(isJson ? JSON_TYPE : TEXT_TYPE);
    return text;
  };
  const shared = { ...READ, ...OWN_VALIDATION };
  parseAnyBody(app, (request) => readFields(request, services));
  app.get("/describe", { ...shared, schema: DESCRIBE }, (request, reply) =>
    describe({ pairs: queryPairsOf(request), descriptors: [] }, reply),
  );
  app.post<{ Body: Fields<unknown> }>(
    "/describe",
    { ...shared, schema: DESCRIBE_INLINE },
    ({ body }, reply) => describe(body, reply),
  );
}
