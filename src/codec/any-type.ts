import { type ErrorCode, quote } from "../errors.js";
import { fail } from "./findings.js";
import type { MessagePlan, Rules } from "./plan/plan.js";

/** The plan of the type that an Any's URL names. If there is none, a fault with this code is noted. */
export function planOfTypeUrl(
  rules: Rules,
  url: string,
  code: ErrorCode,
  offset: number,
): MessagePlan | undefined {
  const slash = url.lastIndexOf("/");
  const plan = slash < 0 ? undefined : rules.planOfAny(url.slice(slash + 1));
  if (plan === undefined) {
    const hint =
      slash < 0
        ? "A type URL looks like type.googleapis.com/package.Message."
        : "Add the file that defines it to the schema.";
    fail(code, `The schema has no message for the Any type ${quote(url)}.`, offset, () => hint);
  }
  return plan;
}
