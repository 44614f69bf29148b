/** Decode's result as a JSON Schema (draft 2020-12), with one definition for each type, so it never unrolls. */

import type { DescMessage } from "@bufbuild/protobuf";
import { is64Bit, isUnsigned } from "../codec/plan/kinds.js";
import {
  columnsOf,
  type EnumPlan,
  JsonForm,
  Kind,
  layoutOf,
  type MessagePlan,
  Shape,
  type Slot,
  UNKNOWN_FIELDS_KEY,
  valueSlotOf,
} from "../codec/plan/plan.js";
import { isRemoved } from "../codec/plan/recursion.js";
import { findCycle } from "../common/graph.js";
import { DUMMY_COLUMN } from "../common/table.js";
import { type JsonSchema, reportSchema } from "./report-schema.js";

const NULL = { type: "null" };
const DECIMALS = String.raw`(\.\d{3}|\.\d{6}|\.\d{9})?`;

const FORM_SCHEMAS = new Map<JsonForm, JsonSchema>([
  [JsonForm.Timestamp, { type: "string", pattern: String.raw`^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d${DECIMALS}Z$` }],
  [
    JsonForm.SqlTimestamp,
    { type: "string", pattern: String.raw`^[+-]?\d{4,6}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{3}|\.\d{6})?Z$` },
  ],
  [JsonForm.Duration, { type: "string", pattern: String.raw`^-?\d+${DECIMALS}s$` }],
  [
    JsonForm.SqlInterval,
    { type: "string", pattern: String.raw`^INTERVAL '-?\d+ \d\d:\d\d:\d\d(\.\d{1,6})?' DAY TO SECOND$` },
  ],
  [JsonForm.FieldMask, { type: "string" }],
  [JsonForm.Value, {}],
  [JsonForm.Any, { type: "object", properties: { "@type": { type: "string" } } }],
  [JsonForm.AnyText, { type: "string", contentMediaType: "application/json" }],
]);

/** What the payload's framing says of its records. */
export interface RecordTraits {
  areMany: boolean;
  mayBeNull: boolean;
  /** The records are the rows of an Arrow or Parquet table. */
  areTyped: boolean;
}

/** The schema of one record. With many records it is that of each element or line. */
export function jsonSchemaOf(
  root: MessagePlan,
  { areMany, mayBeNull: hasNullRecords }: RecordTraits,
): JsonSchema {
  const builder = new SchemaBuilder();
  const value = root.form === JsonForm.Object ? builder.ofObject(root) : builder.ofMessage(root);
  const mayBeNull = root.rules.mode === "PERMISSIVE" || root.rules.reports || hasNullRecords;
  const record = mayBeNull ? orNull(value) : value;
  return {
    $schema: "https://json-schema.org/draft/2020-12/schema",
    title: root.desc.typeName,
    description: areMany ? "One record of the reply." : undefined,
    ...(root.rules.reports ? reportSchema(record) : record),
    $defs: builder.definitions(),
  };
}

function orNull(schema: JsonSchema): JsonSchema {
  return { anyOf: [schema, NULL] };
}

class SchemaBuilder {
  private readonly names = new Map<MessagePlan | EnumPlan, string>();
  private readonly usesOfName = new Map<string, number>();
  private readonly finite = new Set<DescMessage>();
  private readonly recursive = new Set<DescMessage>();

  /** Defining a type may name more, which the loop then reaches. */
  definitions(): JsonSchema | undefined {
    const definitions: [string, JsonSchema][] = [];
    for (const [plan, name] of this.names) {
      definitions.push([name, "form" in plan ? this.ofObject(plan) : ofEnum(plan)]);
    }
    return definitions.length > 0 ? Object.fromEntries(definitions) : undefined;
  }

  ofObject(plan: MessagePlan): JsonSchema {
    const columns = columnsOf(plan).filter(({ removable }) => !removable || !isRemoved(removable, [], 0));
    const mayRecur = (slot: Slot): boolean => this.mayRecur(valueSlotOf(slot).message);
    const mayBeRemoved = (slot: Slot): boolean =>
      slot.removable !== undefined && plan.rules.maxRecursion > 0 && mayRecur(slot);
    const properties = columns.map((slot): [string, JsonSchema] => {
      const mayBeNull =
        plan.rules.salvages || slot.absence === "null" || (slot.absence === "row" && mayRecur(slot));
      return [slot.name, mayBeNull ? orNull(this.ofField(slot)) : this.ofField(slot)];
    });
    if (plan.hasDummy && columns.every(mayBeRemoved)) properties.push([DUMMY_COLUMN, NULL]);
    const required = columns
      .filter((slot) => slot.absence !== "omitted" && !mayBeRemoved(slot))
      .map(({ name }) => name);
    return {
      type: "object",
      // Unlike an assignment, this makes `__proto__` a key like any other.
      properties: Object.fromEntries(
        plan.rules.keepsUnknown ? [...properties, [UNKNOWN_FIELDS_KEY, { type: "string" }]] : properties,
      ),
      required: required.length > 0 ? required : undefined,
      additionalProperties: false,
    };
  }

  ofMessage(plan: MessagePlan): JsonSchema {
    if (plan.form === JsonForm.Object) return this.reference(plan);
    if (plan.logical)
      return {
        type: plan.logical.type.id === "decimal" && !plan.rules.quotesLongNumbers ? "number" : "string",
      };
    return FORM_SCHEMAS.get(plan.form) ?? this.ofField(layoutOf(plan).slots[0]);
  }

  private ofField(slot: Slot): JsonSchema {
    if (slot.shape === Shape.Single) return this.ofValue(slot);
    if (slot.shape === Shape.List) return { type: "array", items: this.ofValue(slot) };
    const [key, value] = layoutOf(slot.message as MessagePlan).slots;
    const pattern = key.kind === Kind.Bool ? "^(true|false)$" : integerPattern(key.printedKind);
    const propertyNames = key.kind === Kind.String ? undefined : { pattern };
    return { type: "object", propertyNames, additionalProperties: this.ofValue(value) };
  }

  private ofValue({ message, printedKind, quoted, enum: enumPlan }: Slot): JsonSchema {
    switch (printedKind) {
      case Kind.Message:
        return this.ofMessage(message as MessagePlan);
      case Kind.Enum:
        return this.reference(enumPlan as EnumPlan);
      case Kind.String:
      case Kind.Uuid:
      case Kind.Ip:
      case Kind.Date:
        return { type: "string" };
      case Kind.Bytes:
        return { type: "string", contentEncoding: "base64" };
      case Kind.Hex:
        return { type: "string", contentEncoding: "base16", pattern: "^([0-9a-f]{2})*$" };
      case Kind.Bool:
        return { type: "boolean" };
      case Kind.Float:
      case Kind.Double:
        return { anyOf: [{ type: "number" }, { enum: ["NaN", "Infinity", "-Infinity"] }] };
      default:
        return quoted ? { type: "string", pattern: integerPattern(printedKind) } : ofInteger(printedKind);
    }
  }

  private reference(plan: MessagePlan | EnumPlan): JsonSchema {
    if (!this.names.has(plan)) {
      const { typeName } = plan.desc;
      const uses = (this.usesOfName.get(typeName) ?? 0) + 1;
      this.usesOfName.set(typeName, uses);
      this.names.set(plan, uses === 1 ? typeName : `${typeName}-${uses}`);
    }
    return { $ref: `#/$defs/${this.names.get(plan)}` };
  }

  /** By types, not plans: with nested columns a type can come twice on a path without a cycle of plans. */
  private mayRecur(plan: MessagePlan | undefined): boolean {
    if (plan?.form !== JsonForm.Object) return false;
    // A type that is known to lead to a cycle ends the search, as if it led to itself.
    const trail = findCycle(
      plan.desc,
      (type) =>
        this.recursive.has(type)
          ? [type]
          : typesIn([...plan.rules.fieldsOf(type), ...plan.rules.extensionsOf(type)]),
      this.finite,
    );
    for (const member of trail ?? []) this.recursive.add(member);
    return trail !== undefined;
  }
}

function typesIn(fields: { message: DescMessage | undefined }[]): DescMessage[] {
  return fields.flatMap(({ message }) => message ?? []);
}

function integerPattern(kind: Kind): string {
  return isUnsigned(kind) ? "^[0-9]+$" : "^-?[0-9]+$";
}

/** The bounds of 64 bits are left out, since most validators would round them. */
function ofInteger(kind: Kind): JsonSchema {
  if (is64Bit(kind)) return { type: "integer", minimum: isUnsigned(kind) ? 0 : undefined };
  return isUnsigned(kind)
    ? { type: "integer", minimum: 0, maximum: 2 ** 32 - 1 }
    : { type: "integer", minimum: -(2 ** 31), maximum: 2 ** 31 - 1 };
}

function ofEnum({ desc, closed, isNull, undefinedName }: EnumPlan): JsonSchema {
  const defined = isNull ? NULL : { enum: [...new Set(desc.values.map(({ jsonName }) => jsonName))] };
  if (closed || isNull) return defined;
  const madeUp = undefinedName && {
    type: "string",
    pattern: `^${undefinedName(0).replace(/0$/, "-?[0-9]+")}$`,
  };
  return { anyOf: [defined, madeUp ?? ofInteger(Kind.Int32)] };
}
