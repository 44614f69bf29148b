/** The tables that the loops read. Dialects, options and columns have all been decided by the time these exist. */

import type { DescEnum, DescExtension, DescField, DescMessage } from "@bufbuild/protobuf";
import type { ProtoshiftError } from "../../common/errors.js";
import type { Limits } from "../../common/limits.js";
import type { LogicalType } from "../logical/logical-type.js";
import type { Absence } from "../options/dialects.js";
import type { CodecOptions } from "../options/options.js";
import type { Wire } from "../wire.js";
import type { Name, NameTable } from "./name-table.js";
import type { TagTable } from "./tag-table.js";
import type { Text } from "./text.js";

/** The type of one value. The order matters: plain varints come first, and what has a length comes last. */
export const enum Kind {
  Int32,
  Uint32,
  Int64,
  Uint64,
  Sint64,
  Fixed64,
  Sfixed64,
  Sint32,
  Fixed32,
  Sfixed32,
  Float,
  Double,
  Bool,
  Enum,
  String,
  Bytes,
  /** Bytes that are written in hex. */
  Hex,
  Uuid,
  Ip,
  /** Only as a printed kind: an int32 of days. */
  Date,
  /** Only as a printed kind: a string, a float or a double as Java writes it. */
  JavaText,
  Message,
}

/** How many values a field holds. */
export const enum Shape {
  Single,
  List,
  Map,
}

/** What a loop does with a field: its shape and kind in one number, to branch on once. */
export const enum Role {
  Scalar,
  /** A scalar without presence, whose zero is the same as its absence. */
  ImplicitScalar,
  Message,
  List,
  Map,
}

/** How a message is written in JSON. */
export const enum JsonForm {
  Object,
  Timestamp,
  Duration,
  /** Spark's timestamp, cut to microseconds. */
  SqlTimestamp,
  /** Spark's day-time interval. */
  SqlInterval,
  FieldMask,
  /** The message is its one field: a wrapper, a Struct or a ListValue. */
  Unwrapped,
  Value,
  Any,
  /** An Any's ProtoJSON inside a string. */
  AnyText,
  /** A date, a time of day or a decimal that `columns` has asked for. */
  Logical,
}

/** What the loops need to know of the options. */
export interface Rules {
  readonly limits: Limits;
  readonly types: TypeSet;
  readonly mode: CodecOptions["mode"];
  readonly refusesRecursion: boolean;
  /** Decode: a bad field becomes null, and the record goes on. */
  readonly salvages: boolean;
  readonly rejectsUnknown: boolean;
  readonly keepsUnknown: boolean;
  /** Decode: each record is wrapped with its faults and unknown fields. */
  readonly reports: boolean;
  /** Decode: how often a type may appear on a path, or -1 for no bound. */
  readonly maxRecursion: number;
  /** Decode: bits past the 64th of a ten-byte varint are dropped. */
  readonly takesOverflow: boolean;
  /** Decode: a decimal is in quotes, as a 64-bit integer is. */
  readonly quotesLongNumbers: boolean;
  /** The digits of a second that a table counts, if `time.unit` is given. */
  readonly timeDigits: 6 | 9 | undefined;
  readonly encodeMode: CodecOptions["mode"];
  /** Encode: fields are written by number. */
  readonly sortsFields: boolean;
  readonly refusesUndefinedEnums: boolean;
  /** Encode: unknown keys and enum names are skipped. */
  readonly ignoresUnknown: boolean;
  readonly ignoresCase: boolean;
  readonly nullElements: CodecOptions["nullElements"];
  /** Encode: the last member of a oneof wins, and maps may hold nulls or be arrays of entries. */
  readonly takesRows: boolean;
  /** Encode: a null for a required scalar writes its default. */
  readonly fillsRequired: boolean;
  /** Encode: times, enums and bools may be written as people type them. */
  readonly isLenient: boolean;
  /** A message's fields, with the types that `bytes.fields` gives them. */
  readonly fieldsOf: (message: DescMessage) => readonly DescField[];
  /** The extensions of a message that are converted. */
  readonly extensionsOf: (message: DescMessage) => readonly DescExtension[];
  /** The plan for what an Any holds, by its full name. */
  readonly planOfAny: (typeName: string) => MessagePlan | undefined;
  /** The type URLs met last, so that they need not be made into strings again. */
  readonly knownUrls: Name<MessagePlan>[];
}

export interface EnumPlan {
  readonly desc: DescEnum;
  /** Decode: a number that it does not define is an unknown field. */
  readonly closed: boolean;
  /** Whether this is ProtoJSON's NullValue, which is written `null`. */
  readonly isNull: boolean;
  /** Quoted names: by number for the small numbers, in the map for all. */
  readonly near: readonly (Text | undefined)[];
  readonly all: ReadonlyMap<number, Text>;
  readonly numbers: NameTable<number>;
  /** The name printed for a number that the enum does not define, if the dialect has one. */
  readonly undefinedName: ((number: number) => string) | undefined;
}

/** One field of a message, or the key or value of a map. */
export interface Slot {
  readonly field: DescField | DescExtension;
  readonly index: number;
  readonly number: number;
  /** The name that is printed. */
  readonly name: string;
  /** `,"name":` */
  readonly key: Text;
  readonly shape: Shape;
  readonly role: Role;
  readonly kind: Kind;
  /** The kind that decode prints: signed where unsigned wraps, `Int32` for an enum as a number. */
  readonly printedKind: Kind;
  readonly wire: Wire;
  /** The tag that encode writes. */
  readonly tag: number;
  readonly packed: boolean;
  readonly quoted: boolean;
  /** `columns` has asked for its text, where a table would have a number or a time. */
  readonly isText: boolean;
  /** Encode: an unsigned field also takes the signed form of its bits. */
  readonly takesNegative: boolean;
  /** Decode: bytes that are not UTF-8 become U+FFFD. */
  readonly replacesBadUtf8: boolean;
  readonly required: boolean;
  /** A map whose values can lack a required field. */
  readonly holdsRequired: boolean;
  readonly omitsZero: boolean;
  /** The index of its oneof, or -1. */
  readonly oneof: number;
  readonly inMessageSet: boolean;
  /** A message in a bytes field. Of several the last counts, where the parts of a real one are merged. */
  readonly isEmbedded: boolean;
  /** Encode: `null` is a value of this field, not its absence. */
  readonly takesNull: boolean;
  readonly absence: Exclude<Absence, "declared">;
  /** The key and the value to print when the field is absent, unless it is omitted or a row. */
  readonly absent: Text | undefined;
  /** The JSON of the default, for an absent value. */
  readonly zero: Text;
  /** The JSON that encode reads in place of a null. */
  readonly defaultJson: string;
  /** The plan of its message type. For a map, the plan of an entry. */
  readonly message: MessagePlan | undefined;
  readonly enum: EnumPlan | undefined;
  /** Set to the message that it holds, if recursion or emptiness can remove this column. */
  readonly removable: MessagePlan | undefined;
}

/** A message's fields. Compiled when first needed, so that a plan costs by the types that payloads use. */
export interface Layout {
  /** The columns in their order, then the fields that are not converted. */
  readonly slots: readonly Slot[];
  readonly columnCount: number;
  readonly oneofCount: number;
  /** How many 32-bit words hold a bit for each slot. */
  readonly bitWords: number;
  readonly required: readonly Slot[];
  readonly requiredCount: number;
  readonly printsAbsent: boolean;
  readonly tags: TagTable;
  readonly keys: NameTable<Slot>;
}

export interface MessagePlan {
  readonly desc: DescMessage;
  /** The same for every plan of one type, to count the type's appearances on a path. */
  readonly typeId: number;
  readonly rules: Rules;
  readonly maxDepth: number;
  readonly form: JsonForm;
  readonly logical: LogicalType | undefined;
  /** Encode: the form that a JSON value other than an object is read in. */
  readonly scalarForm: JsonForm;
  /** Encode: an object is read field by field, whatever the form. */
  readonly takesObject: boolean;
  /** A time whose fields have the numbers and types of Google's, as the quick code expects. */
  readonly isStandardTime: boolean;
  /** Decode: a wrong wire type or an undefined number of a closed enum is a fault, not an unknown field. */
  readonly strict: boolean;
  /** It holds only messages, and is dropped if none of them leads to a column. */
  readonly holdsOnlyStructs: boolean;
  /** With no column left, it prints the dummy column. */
  readonly hasDummy: boolean;
  /** Encode: `columns` chose the order, which then decides between members of a oneof. */
  readonly projected: boolean;
  /** In a root: why its `columns` serve only for encode. */
  decodeFault: ProtoshiftError | undefined;
  /** In a root: the `columns` that this version of the message does not have. */
  lackingColumns: readonly string[];
  layout: Layout | undefined;
  readonly compile: () => Layout;
}

/** The member for the fields that a message's type lacks. Brackets are kept for extensions, and none can have this name. */
export const UNKNOWN_FIELDS_KEY = "[@unknown]";

export function layoutOf(plan: MessagePlan): Layout {
  return plan.layout ?? plan.compile();
}

/** The slots that are converted. */
export function columnsOf(plan: MessagePlan): readonly Slot[] {
  const { slots, columnCount } = layoutOf(plan);
  return slots.slice(0, columnCount);
}

/** The slot that describes a field's values: a map's value slot, or else the slot itself. */
export function valueSlotOf(slot: Slot): Slot {
  return slot.shape === Shape.Map ? layoutOf(slot.message as MessagePlan).slots[1] : slot;
}

/** Whether the slot is the key or the value of a map, which have the map's field but no name of their own. */
export function isInMapEntry({ field, shape }: Slot): boolean {
  return field.fieldKind === "map" && shape !== Shape.Map;
}

/** The columns that a name may mean. Only a dialect that ignores case can have several. */
export function slotsNamed(plan: MessagePlan, name: string): readonly Slot[] {
  const { keys } = layoutOf(plan);
  const exact = keys.byText.get(name);
  return exact ? [exact] : plan.rules.ignoresCase ? keys.findIgnoringCase(name) : [];
}

/** The types that a message can reach without naming them: through an Any, as extensions, or by an option. */
export interface TypeSet {
  /** By its full name. */
  messageNamed(typeName: string): DescMessage | undefined;
  /** By any name that users may give it. Throws if that fits none, or several. */
  findMessage(name: string): DescMessage;
  messages(): DescMessage[];
  extensionNamed(typeName: string): DescExtension | undefined;
  extensionsOf(message: DescMessage): readonly DescExtension[];
}
