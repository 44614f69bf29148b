/** Compiles fields to slots. */

import type { DescEnum, DescExtension, DescField, DescFile, DescMessage } from "@bufbuild/protobuf";
import { FeatureSet_FieldPresence } from "@bufbuild/protobuf/wkt";
import type { Choice } from "../columns/select.js";
import { DIALECTS } from "../options/dialects.js";
import type { CodecOptions } from "../options/options.js";
import { tagOf, Wire } from "../wire.js";
import { absenceOf, defaultJson } from "./absence.js";
import { contentOf } from "./bytes-fields.js";
import { javaClosesEnum, javaValidatesUtf8, unescapeJava } from "./java.js";
import { is64Bit, kindOfScalar, kindOfValues, printedKindOf, wireOf } from "./kinds.js";
import { type EnumPlan, JsonForm, Kind, type MessagePlan, Role, Shape, type Slot } from "./plan.js";
import { textOf } from "./text.js";

/** What compiling a slot needs from its planner. */
export interface SlotContext {
  readonly options: CodecOptions;
  readonly rootFile: DescFile;
  readonly parsesAsJava: boolean;
  planOf(desc: DescMessage, chosen?: Choice): MessagePlan;
  readonly printsAsJava: boolean;
  planOfEnum(desc: DescEnum, isClosed: boolean): EnumPlan;
  planOfEntry(parent: DescMessage, slots: Slot[]): MessagePlan;
}

/** A field and its place in a message's layout. */
export interface Placement {
  field: DescField | DescExtension;
  index: number;
  name: string;
  oneof: number;
  /** What `columns` says of the field, if it names it. */
  chosen?: Choice;
}

export function compileSlot(placement: Placement, context: SlotContext): Slot {
  const { field, chosen } = placement;
  const { options } = context;
  const value = compileValue(placement, field.number, kindOfValues(field), context);
  const lacking = DIALECTS[options.dialect].rows ? "null" : "omitted";
  const usualAbsence = chosen?.isLacking ? lacking : absenceOf(field, options, context.rootFile);
  // An empty message is no date.
  const absence = usualAbsence === "row" && chosen?.logical ? "null" : usualAbsence;
  const absent = (json: string): Slot["absent"] =>
    absence === "omitted" || absence === "row"
      ? undefined
      : textOf(`,${JSON.stringify(placement.name)}:${absence === "null" ? "null" : json}`);
  const held = value.message;
  const isRemovable =
    held?.form === JsonForm.Object && (options.maxRecursion > 0 || (held.holdsOnlyStructs && !chosen));
  const common = { ...value, absence, removable: isRemovable ? held : undefined };

  if (field.fieldKind === "map") {
    const keyPlacement = { field, index: 0, name: "key", oneof: -1 };
    // A key gets its quotes from the map.
    const key = compileValue(keyPlacement, 1, kindOfScalar(field.mapKey), context, false);
    const entryValue = compileValue({ ...placement, index: 1, name: "value" }, 2, value.kind, context);
    return slotOf({
      ...common,
      shape: Shape.Map,
      role: Role.Map,
      kind: Kind.Message,
      wire: Wire.Length,
      tag: tagOf(field.number, Wire.Length),
      takesNull: false,
      isEmbedded: false,
      holdsRequired: field.message !== undefined && !value.isEmbedded && reachesRequired(field.message),
      absent: absent("{}"),
      message: context.planOfEntry(field.parent, [key, entryValue]),
      enum: undefined,
    });
  }
  if (field.fieldKind === "list") {
    const tag = field.packed ? tagOf(field.number, Wire.Length) : value.tag;
    return slotOf({
      ...common,
      shape: Shape.List,
      role: Role.List,
      packed: field.packed,
      tag,
      absent: absent("[]"),
    });
  }
  const implicit = field.presence === FeatureSet_FieldPresence.IMPLICIT;
  return slotOf({
    ...common,
    required: field.presence === FeatureSet_FieldPresence.LEGACY_REQUIRED,
    role: implicit ? Role.ImplicitScalar : value.role,
    omitsZero: implicit && !options.emitDefaults,
    inMessageSet: field.kind === "extension" && field.extendee.proto.options?.messageSetWireFormat === true,
    absent: absent(value.defaultJson),
  });
}

/** The slot for one value of a field, with presence. */
function compileValue(
  placement: Placement,
  number: number,
  kind: Kind,
  context: SlotContext,
  mayQuote = true,
): Slot {
  const { field, index, name, oneof, chosen } = placement;
  const { options } = context;
  const enumPlan =
    kind === Kind.Enum
      ? context.planOfEnum(
          field.enum as DescEnum,
          !field.enum?.open || (context.parsesAsJava && javaClosesEnum(field)),
        )
      : undefined;
  const message = kind === Kind.Message ? context.planOf(field.message as DescMessage, chosen) : undefined;
  const asInt = enumPlan && !enumPlan.isNull && (chosen?.enumAsInt ?? options.enumsAsInts);
  const printedKind = asInt ? Kind.Int32 : chosen?.isDate ? Kind.Date : printedKindOf(kind, options);
  const quoted = mayQuote && is64Bit(kind) && options.int64 === "string";
  const wire = "delimitedEncoding" in field && field.delimitedEncoding ? Wire.StartGroup : wireOf(kind);
  const isElement = field.fieldKind === "list" || field.fieldKind === "map";
  const isFloat = kind === Kind.Float || kind === Kind.Double;
  const isJavaText = context.printsAsJava && (isFloat || kind === Kind.String);
  const alias =
    printedKind === Kind.Enum && DIALECTS[options.dialect].keepsAliasOfDefault && field.proto.defaultValue;
  const usualZero = defaultJson(kind === Kind.Enum || !isElement ? field : undefined, printedKind, quoted);
  const zero = enumPlan?.isNull
    ? "null"
    : alias
      ? JSON.stringify(alias)
      : isJavaText && isFloat
        ? "0.0"
        : usualZero;
  return slotOf({
    field,
    index,
    number,
    name,
    key: textOf(`,${JSON.stringify(name)}:`),
    shape: Shape.Single,
    kind,
    printedKind: isJavaText ? Kind.JavaText : printedKind,
    wire,
    tag: tagOf(number, wire),
    packed: false,
    quoted,
    isText: chosen?.isText === true,
    takesNegative: DIALECTS[options.dialect].rows,
    replacesBadUtf8:
      kind === Kind.String &&
      (options.invalidUtf8
        ? options.invalidUtf8 === "replace"
        : context.parsesAsJava && contentOf(field) !== "text" && !javaValidatesUtf8(field)),
    required: false,
    holdsRequired: false,
    role: message ? Role.Message : Role.Scalar,
    omitsZero: false,
    oneof,
    inMessageSet: false,
    isEmbedded: kind === Kind.Message && contentOf(field) === "message",
    takesNull: enumPlan?.isNull ?? message?.form === JsonForm.Value,
    absence: "omitted",
    absent: undefined,
    zero: textOf(zero),
    defaultJson: isElement && kind === Kind.String ? JSON.stringify(nullStringOf(options)) : zero,
    message,
    enum: enumPlan,
    removable: undefined,
  });
}

function nullStringOf({ dialect, nullString }: CodecOptions): string {
  return DIALECTS[dialect].unescapesNullString ? unescapeJava(nullString) : nullString;
}

/** Copies a slot through one literal. A spread would give slots many hidden classes, and slow every loop. */
function slotOf(slot: Slot): Slot {
  return {
    key: slot.key,
    shape: slot.shape,
    kind: slot.kind,
    printedKind: slot.printedKind,
    role: slot.role,
    removable: slot.removable,
    message: slot.message,
    index: slot.index,
    tag: slot.tag,
    wire: slot.wire,
    oneof: slot.oneof,
    omitsZero: slot.omitsZero,
    inMessageSet: slot.inMessageSet,
    isEmbedded: slot.isEmbedded,
    quoted: slot.quoted,
    isText: slot.isText,
    replacesBadUtf8: slot.replacesBadUtf8,
    packed: slot.packed,
    enum: slot.enum,
    absent: slot.absent,
    absence: slot.absence,
    zero: slot.zero,
    takesNull: slot.takesNull,
    takesNegative: slot.takesNegative,
    required: slot.required,
    holdsRequired: slot.holdsRequired,
    defaultJson: slot.defaultJson,
    number: slot.number,
    name: slot.name,
    field: slot.field,
  };
}

/** The types that are known to lead to no required field. */
const withoutRequired = new WeakSet<DescMessage>();

/** Whether a message of this type can be incomplete. */
function reachesRequired(root: DescMessage): boolean {
  const reached = new Set([root]);
  for (const type of reached) {
    for (const { presence, message } of withoutRequired.has(type) ? [] : type.fields) {
      if (presence === FeatureSet_FieldPresence.LEGACY_REQUIRED) return true;
      if (message) reached.add(message);
    }
  }
  for (const type of reached) withoutRequired.add(type);
  return false;
}
