/** Which well-known types have a JSON form of their own, under which options. */
import type { DescField, DescMessage } from "@bufbuild/protobuf";
import * as wkt from "@bufbuild/protobuf/wkt";
import { DIALECTS } from "../options/dialects.js";
import type { CodecOptions } from "../options/options.js";
import { JsonForm, type MessagePlan } from "./plan.js";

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

const PROTOJSON_FORMS = new Map<DescMessage, JsonForm>([
  [wkt.TimestampSchema, JsonForm.Timestamp],
  [wkt.DurationSchema, JsonForm.Duration],
  [wkt.FieldMaskSchema, JsonForm.FieldMask],
  [wkt.AnySchema, JsonForm.Any],
  [wkt.ValueSchema, JsonForm.Value],
  [wkt.StructSchema, JsonForm.Unwrapped],
  [wkt.ListValueSchema, JsonForm.Unwrapped],
  ...WRAPPERS.map((wrapper): [DescMessage, JsonForm] => [wrapper, JsonForm.Unwrapped]),
]);

const BY_NAME = new Map([...PROTOJSON_FORMS.keys()].map((desc) => [desc.typeName, desc]));

export type JsonForms = Pick<MessagePlan, "form" | "scalarForm" | "takesObject">;

export const OBJECT: JsonForms = { form: JsonForm.Object, scalarForm: JsonForm.Object, takesObject: true };

/** How a message is printed and read. In a row dialect the root is always a struct. */
export function jsonFormsOf(desc: DescMessage, options: CodecOptions, isRoot: boolean): JsonForms {
  const original = BY_NAME.get(desc.typeName);
  if (original === undefined || !hasSameFields(desc, original)) return OBJECT;
  const { rows, sqlTimes, takesBareWrappers } = DIALECTS[options.dialect];
  const form = PROTOJSON_FORMS.get(original) as JsonForm;
  if (!rows) return { form, scalarForm: form, takesObject: false };
  if (isRoot) return OBJECT;

  const printed = (rowForm: JsonForm): JsonForms => ({
    form: rowForm,
    scalarForm: rowForm,
    takesObject: true,
  });
  if (WRAPPERS.includes(original)) {
    if (options.unwrapWrappers) return printed(form);
    if (takesBareWrappers) return { ...OBJECT, scalarForm: form };
  }
  if (form === JsonForm.Any && options.anyAsJson) return printed(JsonForm.AnyText);
  if (form === JsonForm.Timestamp && sqlTimes) return printed(JsonForm.SqlTimestamp);
  if (form === JsonForm.Duration && sqlTimes) return printed(JsonForm.SqlInterval);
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
