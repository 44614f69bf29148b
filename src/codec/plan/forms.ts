/** Which well-known types have a JSON form of their own, under which options. */
import type { DescField, DescMessage } from "@bufbuild/protobuf";
import * as wkt from "@bufbuild/protobuf/wkt";
import { DIALECTS } from "../options/dialects.js";
import type { Options } from "../options/options.js";
import { Form, type MessagePlan } from "./plan.js";

const WRAPPERS: DescMessage[] = [
  wkt.DoubleValueSchema,
  wkt.FloatValueSchema,
  wkt.Int64ValueSchema,
  wkt.UInt64ValueSchema,
  wkt.Int32ValueSchema,
  wkt.UInt32ValueSchema,
  wkt.BoolValueSchema,
  wkt.StringValueSchema,
  wkt.BytesValueSchema,
];

const PROTOJSON_FORMS = new Map<DescMessage, Form>([
  [wkt.TimestampSchema, Form.Timestamp],
  [wkt.DurationSchema, Form.Duration],
  [wkt.FieldMaskSchema, Form.FieldMask],
  [wkt.AnySchema, Form.Any],
  [wkt.ValueSchema, Form.Value],
  [wkt.StructSchema, Form.Unwrapped],
  [wkt.ListValueSchema, Form.Unwrapped],
  ...WRAPPERS.map((wrapper): [DescMessage, Form] => [wrapper, Form.Unwrapped]),
]);

const BY_NAME = new Map([...PROTOJSON_FORMS.keys()].map((desc) => [desc.typeName, desc]));

export type Forms = Pick<MessagePlan, "form" | "scalarForm" | "takesObject">;

export const OBJECT: Forms = { form: Form.Object, scalarForm: Form.Object, takesObject: true };

/** How a message is printed and read. In a row dialect the root is always a struct. */
export function formsOf(desc: DescMessage, options: Options, isRoot: boolean): Forms {
  const original = BY_NAME.get(desc.typeName);
  if (original === undefined || !hasSameFields(desc, original)) return OBJECT;
  const { rows, spark } = DIALECTS[options.dialect];
  const form = PROTOJSON_FORMS.get(original) as Form;
  if (!rows) return { form, scalarForm: form, takesObject: false };
  if (isRoot) return OBJECT;

  const printed = (rowForm: Form): Forms => ({ form: rowForm, scalarForm: rowForm, takesObject: true });
  if (WRAPPERS.includes(original)) {
    if (options.unwrapWrappers) return printed(form);
    if (spark) return { ...OBJECT, scalarForm: form };
  }
  if (form === Form.Any && options.anyAsJson) return printed(Form.AnyText);
  if (form === Form.Timestamp && spark) return printed(Form.SqlTimestamp);
  if (form === Form.Duration && spark) return printed(Form.SqlInterval);
  return OBJECT;
}

/** A schema may put anything under a well-known name. The loops rely on the real fields. */
function hasSameFields(desc: DescMessage, original: DescMessage): boolean {
  return (
    desc.proto.extensionRange.length === 0 &&
    desc.fields.length === original.fields.length &&
    desc.fields.every((field, index) => signatureOf(field) === signatureOf(original.fields[index]))
  );
}

function signatureOf(field: DescField): string {
  const { number, fieldKind, scalar, presence, message } = field;
  const mapKey = field.fieldKind === "map" && field.mapKey;
  return [number, fieldKind, scalar, presence, mapKey, message?.typeName, field.enum?.typeName].join();
}
