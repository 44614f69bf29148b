import { ProtoshiftError } from "../../../common/errors.js";
import type { Subject } from "../../../convert/parameters.js";

/** How to reach a Confluent-compatible registry. */
export interface RegistryAccess {
  /** It may hold Basic credentials. */
  url: string;
  /** A bearer token. */
  token?: string;
}

export const URL_VARIABLE = "PROTOSHIFT_CONFLUENT_URL";
export const TOKEN_VARIABLE = "PROTOSHIFT_CONFLUENT_TOKEN";

/** The URL without credentials or a last slash. Undefined if the text is none. */
export function baseOf(text: string): string | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  return url && /^https?:$/.test(url.protocol) ? url.origin + url.pathname.replace(/\/+$/, "") : undefined;
}

export function noRegistry(subject: Subject | undefined): ProtoshiftError {
  const what = subject ? "A subject" : "A Confluent header without a schema";
  return new ProtoshiftError(
    "INVALID_REQUEST",
    `${what} needs a schema registry, and ${URL_VARIABLE} is not set.`,
    {
      hint: "Without a registry, give schema or descriptor.",
    },
  );
}

/** A request can repeat the registry's address, as Databricks' options do, but never choose it. It may hold a password, so it is not quoted. */
export function checkAddress(address: string | undefined, base: string | undefined): void {
  if (address === undefined || (base !== undefined && baseOf(address) === base)) return;
  const detail = `schema.registry.address is not the registry that ${URL_VARIABLE} sets, and no other is ever called.`;
  throw new ProtoshiftError("INVALID_OPTION", detail, { hint: "Leave it out." });
}
