import type { DescEnum, DescExtension, DescFile, DescMessage } from "@bufbuild/protobuf";
import type { Limits } from "../../common/limits.js";
import { defaultsOf } from "../../common/option.js";
import { parseColumns } from "../columns/parse.js";
import { type Choice, type Selection, selectColumns } from "../columns/select.js";
import type { LogicalType } from "../logical/logical-type.js";
import { DIALECTS } from "../options/dialects.js";
import { CODEC_OPTIONS, type CodecOptions } from "../options/options.js";
import { BytesFields } from "./bytes-fields.js";
import { compileEnum } from "./enums.js";
import { type JsonForms, jsonFormsOf, OBJECT } from "./forms.js";
import { compileLayout, layOut } from "./layout.js";
import {
  type EnumPlan,
  JsonForm,
  type Layout,
  type MessagePlan,
  type Rules,
  type Slot,
  type TypeSet,
} from "./plan.js";
import type { SlotContext } from "./slots.js";

export interface PlanRequest {
  message: DescMessage;
  types: TypeSet;
  options: CodecOptions;
  limits: Limits;
  /** The options were written for many messages, so `bytes.fields` may name fields that this schema lacks. */
  isOneOfMany?: boolean;
  /** The records are of several versions or types, so a column that this one lacks is absent. */
  mayLackColumns?: boolean;
  /** Told roughly how many bytes each newly compiled part takes, for the cache that holds the plan. */
  onGrowth?: (bytes: number) => void;
}

/** Heap use, measured on large public schemas and rounded up. */
const LAYOUT_BYTES = 2000;
const SLOT_BYTES = 1100;
const ENUM_VALUE_BYTES = 500;

const typeIds = new WeakMap<DescMessage, number>();
let lastTypeId = 0;

/** The plan for converting a message in either direction. Throws COLUMN_MISMATCH for columns that do not fit. */
export function compilePlan(request: PlanRequest): MessagePlan {
  return new Planner(request).planOfRoot();
}

/** In a row, an Any's text is ProtoJSON with declared names. */
function optionsInsideAny(options: CodecOptions): CodecOptions {
  const { enumsAsInts, ignoreUnknown, rejectUnknown, report, invalidUtf8, fieldOrder, bytesFields, lenient } =
    options;
  return {
    ...defaultsOf(CODEC_OPTIONS),
    names: "proto",
    unknownFields: options.unknownFields,
    enumsAsInts,
    ignoreUnknown,
    rejectUnknown,
    report,
    invalidUtf8,
    fieldOrder,
    bytesFields,
    lenient,
  };
}

/** Makes the plans of one root message under one set of options, each type's once. */
class Planner implements SlotContext {
  readonly options: CodecOptions;
  readonly rootFile: DescFile;
  private readonly rules: Rules;
  private readonly messages = new Map<DescMessage, MessagePlan>();
  private readonly enums = { open: new Map<DescEnum, EnumPlan>(), closed: new Map<DescEnum, EnumPlan>() };
  private readonly bytesFields: BytesFields;
  private anyPlanner: Planner | undefined;

  constructor(
    private readonly request: PlanRequest,
    readonly parsesAsJava = DIALECTS[request.options.dialect].parsesAsJava,
    readonly printsAsJava = false,
  ) {
    const { options, limits, types } = request;
    const dialect = DIALECTS[options.dialect];
    const { rows, ignoresCase, fillsRequired, refusesRecursion } = dialect;
    this.options = options;
    this.rootFile = request.message.file;
    this.bytesFields = new BytesFields(options, types);
    this.rules = {
      limits,
      types,
      isLenient: options.lenient,
      mode: options.mode,
      refusesRecursion,
      salvages: options.mode === "SALVAGE",
      rejectsUnknown: options.rejectUnknown,
      keepsUnknown: options.unknownFields === "keep",
      reports: options.report,
      maxRecursion: options.maxRecursion,
      takesOverflow: parsesAsJava,
      quotesLongNumbers: options.int64 === "string",
      timeDigits: options.timeUnit && (options.timeUnit === "nanoseconds" ? 9 : 6),
      encodeMode: options.encodeMode ?? "FAILFAST",
      sortsFields: options.fieldOrder === "number",
      refusesUndefinedEnums: dialect.refusesUndefinedEnums && !options.enumsAsInts,
      ignoresUnknown: options.ignoreUnknown,
      ignoresCase,
      nullElements: options.nullElements,
      takesRows: rows,
      fillsRequired,
      fieldsOf: (message) => this.bytesFields.retype(message.fields),
      extensionsOf: (message) => (rows && !options.extensions ? [] : this.allExtensionsOf(message)),
      planOfAny: (typeName) => this.planOfAny(typeName),
      knownUrls: [],
    };
  }

  planOfRoot(): MessagePlan {
    const { message, options, isOneOfMany, mayLackColumns = false } = this.request;
    if (!isOneOfMany) this.bytesFields.check(message);
    const columns = parseColumns(options.columns);
    const {
      selection,
      decodeFault,
      lackingColumns = [],
    } = columns.length > 0 ? selectColumns(message, columns, options, this.rules, mayLackColumns) : {};
    return Object.assign(this.createPlan(message, selection, true), { decodeFault, lackingColumns });
  }

  planOf(desc: DescMessage, { nested, logical }: Choice = {}): MessagePlan {
    if (nested || logical) return this.createPlan(desc, nested, false, logical);
    let plan = this.messages.get(desc);
    if (plan === undefined) {
      plan = this.createPlan(desc, undefined, false);
      this.messages.set(desc, plan);
    }
    return plan;
  }

  planOfEnum(desc: DescEnum, isClosed: boolean): EnumPlan {
    const plans = isClosed ? this.enums.closed : this.enums.open;
    let plan = plans.get(desc);
    if (plan === undefined) {
      plan = compileEnum(desc, isClosed, DIALECTS[this.options.dialect]);
      plans.set(desc, plan);
      this.request.onGrowth?.(desc.values.length * ENUM_VALUE_BYTES);
    }
    return plan;
  }

  planOfEntry(parent: DescMessage, slots: Slot[]): MessagePlan {
    const traits = { strict: false, holdsOnlyStructs: false, hasDummy: false, projected: false };
    return this.assemble(parent, OBJECT, traits, () => layOut(slots, slots.length, 0, false));
  }

  private allExtensionsOf(message: DescMessage): readonly DescExtension[] {
    return this.bytesFields.retype(this.request.types.extensionsOf(message));
  }

  private planOfAny(typeName: string): MessagePlan | undefined {
    const desc = this.request.types.messageNamed(typeName);
    if (desc === undefined || !this.rules.takesRows) return desc && this.planOf(desc);
    this.anyPlanner ??= new Planner(
      { ...this.request, options: optionsInsideAny(this.options) },
      this.parsesAsJava,
      DIALECTS[this.options.dialect].printsAnyAsJava,
    );
    return this.anyPlanner.planOf(desc);
  }

  private createPlan(
    desc: DescMessage,
    selection: Selection | undefined,
    isRoot: boolean,
    logical?: LogicalType,
  ): MessagePlan {
    const { options } = this;
    const { strictRoot, dropsEmptyStructs } = DIALECTS[options.dialect];
    const hasOnlyStructFields = (): boolean =>
      [...this.rules.fieldsOf(desc), ...this.rules.extensionsOf(desc)].every(
        ({ message }) => message && jsonFormsOf(message, options, false).form === JsonForm.Object,
      );
    const traits = {
      strict: strictRoot && isRoot,
      holdsOnlyStructs: dropsEmptyStructs && !options.retainEmpty && !selection && hasOnlyStructFields(),
      hasDummy: dropsEmptyStructs && options.retainEmpty,
      projected: selection !== undefined,
    };
    const forms = logical
      ? { form: JsonForm.Logical, scalarForm: JsonForm.Logical, takesObject: true, logical }
      : selection
        ? OBJECT
        : jsonFormsOf(desc, options, isRoot);
    return this.assemble(desc, forms, traits, () =>
      compileLayout(desc, this.rules.fieldsOf(desc), this.allExtensionsOf(desc), selection, this),
    );
  }

  private assemble(
    desc: DescMessage,
    { form, scalarForm, takesObject, isStandardTime = false, logical }: JsonForms,
    {
      strict,
      holdsOnlyStructs,
      hasDummy,
      projected,
    }: Pick<MessagePlan, "strict" | "holdsOnlyStructs" | "hasDummy" | "projected">,
    layOutSlots: () => Layout,
  ): MessagePlan {
    if (!typeIds.has(desc)) typeIds.set(desc, ++lastTypeId | 0);
    const plan: MessagePlan = {
      layout: undefined,
      form,
      logical,
      typeId: typeIds.get(desc) as number,
      rules: this.rules,
      maxDepth: this.rules.limits.depth,
      takesObject,
      scalarForm,
      isStandardTime,
      strict,
      holdsOnlyStructs,
      hasDummy,
      projected,
      decodeFault: undefined,
      lackingColumns: [],
      desc,
      compile: () => {
        plan.layout = layOutSlots();
        const { slots, tags } = plan.layout;
        const textBytes = slots.reduce(
          (sum, slot) => sum + 4 * (slot.key.length + slot.defaultJson.length),
          0,
        );
        this.request.onGrowth?.(LAYOUT_BYTES + slots.length * SLOT_BYTES + textBytes + tags.near.byteLength);
        return plan.layout;
      },
    };
    return plan;
  }
}
