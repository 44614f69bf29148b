/** `type.column` and `schema.column`: what a row says of where it came from. */
import { type Counts, decodeInto, type TableBuilder } from "../codec/index.js";
import { JsonForm, layoutOf, type MessagePlan } from "../codec/plan/plan.js";
import type { ByteBuffer } from "../common/byte-buffer.js";
import { Char } from "../common/chars.js";
import { ProtoshiftError, quote } from "../common/errors.js";
import type { MessageConverter } from "../target/converter.js";
import { type OpenMessage, planned } from "./reading.js";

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
function valuesOf(
  converter: MessageConverter,
  { plan, header }: OpenMessage,
): (string | number | undefined)[] {
  const { labels, options, schema } = converter;
  if (labels.length === 0 || plan === undefined) return [];
  checkLabels(converter, plan);
  return labels.map((name) =>
    name === options.typeColumn ? plan.desc.typeName : (header?.id ?? header?.guid ?? schema?.id),
  );
}

/** Adds a record's JSON to the target. A null stays null. */
export function printRow(
  converter: MessageConverter,
  opened: OpenMessage,
  separator: "comma" | "line",
  target: ByteBuffer,
  counts: Counts,
): void {
  const values = valuesOf(converter, opened);
  const open = target.length + Number(separator === "comma");
  decodeInto(planned(converter, opened), separator, target, counts);
  if (values.length === 0 || target.length <= open || target.bytes[open] !== Char.OpenBrace) return;
  const members = converter.labels.map(
    (name, place) => `${JSON.stringify(name)}:${JSON.stringify(values[place] ?? null)}`,
  );
  const added = Buffer.from(`${members.join()}${target.bytes[open + 1] === Char.CloseBrace ? "" : ","}`);
  target.reserve(added.length);
  target.bytes.copyWithin(open + 1 + added.length, open + 1, target.length);
  target.length += added.copy(target.bytes, open + 1);
}

export function addRow(
  converter: MessageConverter,
  opened: OpenMessage,
  builder: TableBuilder,
  counts: Counts,
): void {
  builder.add(
    planned(converter, opened),
    counts,
    valuesOf(converter, opened).map((value) => value?.toString()),
  );
}
