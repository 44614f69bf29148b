import type { FastifyReply } from "fastify";
import type { SchemaCatalog } from "../../catalog/catalog.js";
import { referenceIn } from "../../catalog/reference.js";
import { checkAddress, UNUSED_REGISTRY } from "../../catalog/sources/confluent/address.js";
import { ProtoshiftError } from "../../common/errors.js";
import type { MaybePromise } from "../../common/maybe-promise.js";
import type { Parameters } from "../../options/parameters.js";
import { type MessageConverter, unnamedMessage } from "../../target/converter.js";
import type { LoadedSchema } from "../../target/loaded-schema.js";
import { VERSION_HEADERS } from "../summary-headers.js";

/** The converter that a request's parameters ask for. At once if the schema is cached. */
export function converterOf(
  parameters: Parameters,
  catalog: SchemaCatalog,
  reply: FastifyReply,
): MaybePromise<MessageConverter> {
  const { registry } = catalog;
  checkAddress(parameters.address, registry?.client.base);
  const reference = referenceIn(parameters, catalog);
  if (reference === undefined)
    throw unnamedMessage(
      `Give message, and its schema unless that is in the schema folder. ${registry ? UNUSED_REGISTRY : ""}`.trim(),
    );
  return catalog.converterFor(reference, parameters, ({ id, version }) =>
    reply.header(VERSION_HEADERS.id.name, id).header(VERSION_HEADERS.version.name, version),
  );
}

/** All that the parameters reach, to be looked through: their schema or else the schema folder. Its files need not compile together. */
export async function surveyOf(
  parameters: Parameters,
  catalog: SchemaCatalog,
  reply: FastifyReply,
): Promise<LoadedSchema> {
  const { schema, subject, descriptors, roots } = parameters;
  if (descriptors.length > 0) return catalog.inline(descriptors, { roots, surveys: true });
  const found =
    (schema ?? subject) ? (await converterOf(parameters, catalog, reply)).schema : catalog.surveyFolder();
  if (found) return found;
  throw new ProtoshiftError("INVALID_REQUEST", "There is no schema to look through.", {
    hint: "Give schema, descriptor or schema.registry.subject, or start the service with a schema folder.",
  });
}
