import type { FastifyInstance } from "fastify";

/** Before a query is validated: an empty parameter counts as none, and of a single value that is repeated the last counts. */
export function readQueriesLeniently(app: FastifyInstance): void {
  app.addHook("preValidation", async (request) => {
    const query = request.query as Record<string, string | string[]>;
    const { properties = {} } = (request.routeOptions.schema?.querystring ?? {}) as {
      properties?: Record<string, { type?: string }>;
    };
    for (const [key, given] of Object.entries(query)) {
      const values = [given].flat().filter((value) => value !== "");
      if (values.length === 0) delete query[key];
      else query[key] = properties[key]?.type === "array" ? values : values[values.length - 1];
    }
  });
}
