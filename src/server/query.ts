import { Ajv } from "ajv";
import type { FastifyRequest } from "fastify";
import { ProtoshiftError, quote } from "../common/errors.js";
import { suggest } from "../common/suggest.js";
import type { Operation } from "./openapi/operation.js";
import { pairsOf, queryTextOf } from "./request/parameters.js";

const ajv = new Ajv({ coerceTypes: true, useDefaults: true });

/** Returns a function that reads a query, checked against the parameters that the operation documents. */
export function queryReader<Query>({ parameters = [] }: Operation): (request: FastifyRequest) => Query {
  const names = parameters.map(({ name }) => name);
  const properties = Object.fromEntries(parameters.map(({ name, schema }) => [name, schema]));
  const isValid = ajv.compile<Query>({ type: "object", properties });
  return (request) => {
    const pairs = pairsOf(queryTextOf(request)).filter(([, value]) => value !== "");
    const [unknown] = pairs.find(([key]) => !names.includes(key)) ?? [];
    if (unknown !== undefined) {
      throw new ProtoshiftError("INVALID_REQUEST", `There is no parameter ${quote(unknown)}.`, {
        hint: suggest(unknown, names),
      });
    }
    const query = Object.fromEntries(pairs);
    if (isValid(query)) return query;
    const [{ instancePath, message }] = isValid.errors ?? [];
    throw new ProtoshiftError("INVALID_REQUEST", `The parameter ${instancePath.slice(1)} ${message}.`);
  };
}
