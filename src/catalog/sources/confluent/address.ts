import { ProtoshiftError } from "../../../common/errors.js";
import type { Subject } from "../../../options/parameters.js";
import type { MessageConverter } from "../../../target/converter.js";

/** How to reach a Confluent-compatible registry. The service and the command read each from `variableOfAccess`. */
export const ACCESS_SETTINGS = {
  url: "A Confluent-compatible schema registry. Basic credentials may stand in the URL, percent-encoded.",
  user: "The user or API key for that registry.",
  password: "Its password or secret, as it is.",
  token: "A bearer token for that registry.",
  tokenFile: "A file that holds such a token. It is read again for each call, so the token may be renewed.",
  headers: "More headers for that registry: `Name: value`, with commas or line breaks between them.",
};

export type RegistryAccess = { url: string } & { [Name in keyof typeof ACCESS_SETTINGS]?: string };

export function variableOfAccess(name: keyof typeof ACCESS_SETTINGS): string {
  return `PROTOSHIFT_CONFLUENT_${name.replace(/[A-Z]/g, "_$&").toUpperCase()}`;
}

const URL_VARIABLE = variableOfAccess("url");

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

export const UNUSED_REGISTRY =
  "To take the schema from the registry, set header=confluent or give schema.registry.subject.";

/** For a request that gave no schema although there is a registry. Unless it means a built-in type, it forgot to ask for that. */
export function checkBuiltIn(converter: MessageConverter): MessageConverter {
  try {
    void converter.plan;
    return converter;
  } catch (error) {
    if (error instanceof ProtoshiftError && ["MESSAGE_NOT_FOUND", "INVALID_REQUEST"].includes(error.code))
      error.facts.hint = UNUSED_REGISTRY;
    throw error;
  }
}

/** A request can repeat the registry's address, as Databricks' options do, but never choose it. It may hold a password, so it is not quoted. */
export function checkAddress(address: string | undefined, base: string | undefined): void {
  if (address === undefined || (base !== undefined && baseOf(address) === base)) return;
  const detail = `schema.registry.address is not the registry that ${URL_VARIABLE} sets, and no other is ever called.`;
  throw new ProtoshiftError("INVALID_OPTION", detail, { hint: "Leave it out." });
}
