/** OpenAPI, generated from the routes' schemas, and the Swagger UI that shows it. */
import swagger from "@fastify/swagger";
import swaggerUi from "@fastify/swagger-ui";
import type { FastifyInstance } from "fastify";
import { stringify } from "yaml";
import { VERSION } from "../../common/assets.js";
import { COMPONENT_SCHEMAS } from "./components.js";

const INTRODUCTION =
  "Converts between Protobuf and JSON with schemas supplied at run time. " +
  "Option keys ignore case and the characters `.`, `-` and `_`. Bodies may be compressed (Content-Encoding).";

/** Nothing is loaded from elsewhere. Swagger UI sets styles inline, and draws its icons from data URLs. */
const CONTENT_SECURITY_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; connect-src 'self'; frame-ancestors 'none'";

const GROUPS: [RegExp, string][] = [
  [/^\/(decode|encode)/, "Convert"],
  [/^\/(inspect|identify|messages|describe)/, "Look"],
  [/^\/schemas/, "Schemas"],
  [/^\/names/, "Names"],
  [/^/, "Operate"],
];

/** Only the page has tags, since in openapi.yaml they would rename the classes of generated clients. */
function grouped(paths: Record<string, Record<string, object>>): object {
  const tagged = Object.entries(paths).map(([path, operations]) => {
    const tags = [GROUPS.find(([pattern]) => pattern.test(path))?.[1]];
    return [
      path,
      Object.fromEntries(Object.entries(operations).map(([method, one]) => [method, { ...one, tags }])),
    ];
  });
  return Object.fromEntries(tagged);
}

/** Call it before the routes are added. */
export function documentRoutes(app: FastifyInstance): void {
  const key = {
    type: "http",
    scheme: "bearer",
    description: "Needed once the operator has set keys.",
  } as const;
  app.register(swagger, {
    openapi: {
      openapi: "3.1.0",
      info: { title: "protoshift", version: VERSION, description: INTRODUCTION },
      servers: [{ url: ".", description: "The service that this file came from." }],
      components: { securitySchemes: { key }, schemas: COMPONENT_SCHEMAS },
    },
    stripBasePath: false,
    convertConstToEnum: false,
    transformObject: (given) =>
      JSON.parse(
        JSON.stringify("openapiObject" in given && given.openapiObject).replaceAll(
          '"x-request-body":',
          '"requestBody":',
        ),
      ),
  });
  // Every link is relative, so that the page works under any path prefix.
  app.register(swaggerUi, {
    routePrefix: "/docs",
    indexPrefix: ".",
    staticCSP: CONTENT_SECURITY_POLICY,
    theme: { title: "protoshift API" },
    uiConfig: { layout: "BaseLayout", tryItOutEnabled: true, validatorUrl: null },
    transformSpecification: (document) => ({
      ...document,
      paths: grouped(document.paths),
      servers: [{ url: "..", description: "This service." }],
    }),
  });
}

/** The app must be ready, so that all its routes are known. */
export function openApiYaml(app: FastifyInstance): string {
  return `# Generated from the routes by \`npm run generate\`.\n${stringify(app.swagger(), { lineWidth: 110 })}`;
}
