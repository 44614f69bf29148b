import { type ErrorCode, quote } from "../common/errors.js";
import { fail } from "./findings.js";
import { input } from "./memory.js";
import { Name } from "./plan/name-table.js";
import type { MessagePlan, Rules } from "./plan/plan.js";

const MAX_KNOWN_URLS = 32;

/** A URL that is the same bytes in Protobuf and in JSON. */
const PLAIN_URL = /^[\w./:-]{4,256}$/;

/** The plan of a type URL that was met before, by its bytes in the input. */
export function planOfKnownUrl({ knownUrls }: Rules, start: number, end: number): MessagePlan | undefined {
  for (const known of knownUrls) {
    if (known.length === end - start && known.standsAt(start)) return known.value;
  }
  return undefined;
}

/**
 * The plan of the type that an Any's URL names, which is written between two positions of the input.
 * If there is none, a fault with this code is noted.
 */
export function planOfTypeUrl(
  rules: Rules,
  url: string,
  start: number,
  end: number,
  code: ErrorCode,
): MessagePlan | undefined {
  const slash = url.lastIndexOf("/");
  const plan = slash < 0 ? undefined : rules.planOfAny(url.slice(slash + 1));
  if (plan === undefined) {
    const hint =
      slash < 0
        ? "A type URL looks like type.googleapis.com/package.Message."
        : "Add the file that defines it to the schema. If message or root left it out of an upload, upload that again with keep=*.";
    fail(code, `The schema has no message for the Any type ${quote(url)}.`, start, () => hint);
  } else if (url.length === end - start && PLAIN_URL.test(url)) {
    if (rules.knownUrls.length === MAX_KNOWN_URLS) rules.knownUrls.pop();
    rules.knownUrls.unshift(new Name(input.bytes.subarray(start, end), plan, undefined));
  }
  return plan;
}
