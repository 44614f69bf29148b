/** openapi.yaml, from the routes. */
import { stringify } from "yaml";
import { ERRORS, type ErrorCode } from "../../common/errors.js";
import { VERSION } from "../../common/package-info.js";
import { objectSchema } from "../../describe/report-schema.js";
import { PROBLEM_TYPE } from "../plugins/problem.js";
import { API_ROUTES } from "../routes/api.js";
import type { Route } from "../routes/route.js";
import { arrayOf, COUNT, component, type Operation, type Parameter, type Reply, TEXT } from "./operation.js";

export const INTRODUCTION =
  "Converts between Protobuf and JSON with schemas supplied at run time. " +
  "Option keys ignore case and the characters `.`, `-` and `_`. Bodies may be compressed with gzip, deflate or br.";

const PLACE = {
  path: TEXT,
  offset: COUNT,
  record: COUNT,
  file: TEXT,
  line: COUNT,
  hint: TEXT,
  candidates: arrayOf(TEXT),
  missing: arrayOf(TEXT),
};
const CODE = { type: "string", enum: Object.keys(ERRORS) };
const TRUNCATED = { const: true };

export const COMPONENT_SCHEMAS = {
  Schema: objectSchema(
    {
      id: { type: "string", pattern: "^[0-9a-f]{64}$" },
      files: arrayOf(TEXT),
      messages: arrayOf(TEXT),
      warnings: arrayOf(TEXT),
    },
    ["warnings"],
  ),
  Problem: objectSchema(
    { status: COUNT, title: TEXT, detail: TEXT, code: CODE, ...PLACE },
    Object.keys(PLACE),
  ),
  Inspection: objectSchema(
    {
      length: COUNT,
      fields: arrayOf(component("InspectedField")),
      truncated: TRUNCATED,
      error: objectSchema({ code: CODE, detail: TEXT, offset: COUNT, hint: TEXT }, ["hint"]),
    },
    ["truncated", "error"],
  ),
  InspectedField: objectSchema(
    {
      number: COUNT,
      wireType: { type: "integer", enum: [0, 1, 2, 3, 5] },
      offset: COUNT,
      length: COUNT,
      valueOffset: COUNT,
      readings: { type: "object" },
      fields: arrayOf(component("InspectedField")),
      truncated: TRUNCATED,
    },
    ["fields", "truncated"],
  ),
};

/** A route's replies, with one for each status that its errors have. */
export function repliesOf({ access, operation }: Route): Record<number, Reply> {
  const keyErrors: ErrorCode[] =
    access === "open" ? [] : access === "api" ? ["UNAUTHENTICATED"] : ["UNAUTHENTICATED", "FORBIDDEN"];
  const { responses, errors } = operation as Operation;
  const codes = [...errors, ...keyErrors];
  const replies = { ...responses };
  for (const code of codes.toReversed()) {
    const { status, title } = ERRORS[code];
    const description = codes
      .filter((other) => ERRORS[other].status === status)
      .map((other) => `\`${other}\``)
      .join(", ");
    const example = { status, title, detail: `${title}.`, code };
    replies[status] = { description, content: { [PROBLEM_TYPE]: { schema: component("Problem"), example } } };
  }
  return replies;
}

export function pathOf({ url }: Route): string {
  return url.replace(/:(\w+)/g, "{$1}");
}

export function openApiYaml(): string {
  const parameters = new Map<string, Parameter>();
  const paths = new Map<string, object>();
  for (const route of API_ROUTES) {
    const { errors: _, parameters: own = [], ...operation } = route.operation as Operation;
    for (const parameter of own) parameters.set(parameter.name, parameter);
    const described = {
      ...operation,
      security: route.access === "open" ? [] : [{ key: [] }, {}],
      parameters:
        own.length > 0 ? own.map(({ name }) => ({ $ref: `#/components/parameters/${name}` })) : undefined,
      responses: repliesOf(route),
    };
    paths.set(pathOf(route), { ...paths.get(pathOf(route)), [route.method.toLowerCase()]: described });
  }
  const key = { type: "http", scheme: "bearer", description: "Needed once the operator has set keys." };
  const document = {
    openapi: "3.1.0",
    info: { title: "protoshift", version: VERSION, description: INTRODUCTION },
    servers: [{ url: ".", description: "The service that this file came from." }],
    paths,
    components: { securitySchemes: { key }, parameters, schemas: COMPONENT_SCHEMAS },
  };
  return `# Generated from the routes by \`npm run generate\`.\n${stringify(document, { aliasDuplicateObjects: false, lineWidth: 110 })}`;
}
