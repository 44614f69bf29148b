import type { SchemaCatalog } from "../../catalog/catalog.js";
import { referenceIn } from "../../catalog/reference.js";
import { checkAddress } from "../../catalog/sources/confluent/address.js";
import { ProtoshiftError } from "../../common/errors.js";
import type { MaybePromise } from "../../common/maybe-promise.js";
import type { Parameters } from "../../convert/parameters.js";
import type { Target } from "../../pool/shared-schema.js";
import type { RequestScope } from "../resources/request-scope.js";
import { VERSION_HEADERS } from "../summary-headers.js";

/** The converter that a request's parameters ask for. At once if the schema is cached. */
export function targetOf(
  parameters: Parameters,
  catalog: SchemaCatalog,
  { headers }: RequestScope,
): MaybePromise<Target> {
  const { registry } = catalog;
  checkAddress(parameters.address, registry?.client.base);
  const reference = referenceIn(parameters, registry !== undefined);
  if (reference === undefined) {
    throw new ProtoshiftError("INVALID_REQUEST", "The message is not named.", {
      hint: "Give message, and its schema unless that is in the schema folder.",
    });
  }
  return catalog.targetFor(reference, parameters, ({ id, version }) =>
    headers.push(VERSION_HEADERS.id.name, id, VERSION_HEADERS.version.name, `${version}`),
  );
}
