/** `type.column` and `schema.column`: what a row says of where it came from. */

import { JsonForm, layoutOf, type MessagePlan } from "../../codec/plan/plan.js";
import { ProtoshiftError, quote } from "../../common/errors.js";
import type { MessageConverter } from "../../target/converter.js";
import type { Item } from "../interfaces.js";

/** Throws if the message's rows have no room for them. */
export function checkLabels({ labels }: MessageConverter, plan: MessagePlan): void {
  if (labels.length === 0) return;
  const { typeName } = plan.desc;
  if (plan.form !== JsonForm.Object)
    throw new ProtoshiftError(
      "COLUMN_MISMATCH",
      `${typeName} is not printed as an object, so no column can be added to it.`,
    );
  const taken = labels.find((name) => layoutOf(plan).keys.byText.has(name));
  if (taken === undefined) return;
  throw new ProtoshiftError("COLUMN_MISMATCH", `${typeName} has a field ${quote(taken)} of its own.`, {
    path: taken,
    hint: "Give the added column another name.",
  });
}

/** In the order of the labels. Without an id in the record's header, the schema's is the one that the service gives it. */
export function labelsOf(
  converter: MessageConverter,
  { plan, header }: Item,
): (string | number | undefined)[] {
  const { labels, options, schema } = converter;
  if (labels.length === 0 || plan === undefined) return [];
  checkLabels(converter, plan);
  return labels.map((name) =>
    name === options.typeColumn ? plan.desc.typeName : (header?.id ?? header?.guid ?? schema?.id),
  );
}
