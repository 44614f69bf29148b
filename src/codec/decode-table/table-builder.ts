/** Decodes records into the rows of a table. */

import { isDeepStrictEqual } from "node:util";
import { viewOf } from "../../common/byte-buffer.js";
import { countGrowth } from "../../common/growth-guard.js";
import { type Limits, limitExceeded, MiB } from "../../common/limits.js";
import type { Records } from "../../common/records.js";
import { checkColumnCount, FEWER_COLUMNS, leavesOf, type Table } from "../../common/table.js";
import { columnTreeOf, type PlannedColumn, type ResultColumn } from "../columns/tree.js";
import { type Counts, numbered } from "../counts.js";
import { forgetFolds } from "../decode/folds.js";
import type { PlannedRecord } from "../decode/operations.js";
import { beginRoot, settleRecord } from "../decode/record.js";
import { Span } from "../decode/spans.js";
import { fail, failBadRecord, findings } from "../findings.js";
import { input, withMemory } from "../memory.js";
import { JsonForm, Kind, type MessagePlan, type Rules, Shape, type Slot } from "../plan/plan.js";
import { type Binding, bind, bindColumns, Fill } from "./binding.js";
import { Cell, ColumnBuilder } from "./column-builder.js";
import { fillMessage, fillStruct } from "./fill.js";
import { addBytes } from "./scalars.js";
import { fillStraight, type Route, routeOf } from "./straight.js";

/** The columns of a table of messages. */
export type TableShape = ResultColumn[];

/** A batch ends once its buffers have grown to this, and they are then let go. */
const FULL_BYTES = 16 * MiB;

/** About what a builder takes before it has any values. */
const BUILDER_BYTES = 1000;

function treeOf(plan: MessagePlan, fillsEmpty: boolean): PlannedColumn[] {
  return columnTreeOf(
    plan,
    { isTyped: true, fillsEmpty: fillsEmpty || !plan.rules.takesRows },
    "RECURSIVE_SCHEMA",
  );
}

const shapes = new WeakMap<MessagePlan, Map<string, TableShape>>();

/** The columns of a plan's rows, after `labels`, which are strings. With `fillsEmpty` no struct is without a column. */
export function shapeOf(plan: MessagePlan, fillsEmpty: boolean, labels: readonly string[] = []): TableShape {
  const known = shapes.get(plan) ?? new Map<string, TableShape>();
  const key = `${fillsEmpty} ${labels}`;
  if (!known.has(key)) {
    const columns = treeOf(plan, fillsEmpty);
    checkColumnCount(leavesOf(columns).length, FEWER_COLUMNS);
    const added = labels.map(
      (name) => ({ name, type: { id: "string" }, children: [] }) satisfies ResultColumn,
    );
    shapes.set(plan, known.set(key, [...added, ...columns.map(withoutSlots)]));
  }
  return known.get(key) as TableShape;
}

/** A slot cannot be sent to another thread. */
function withoutSlots({ slot: _, children, ...column }: PlannedColumn): ResultColumn {
  return { ...column, children: children.map(withoutSlots) };
}

/** A plan, joined to the builders. */
interface Bound {
  readonly fields: Binding["inner"];
  readonly route: Route | undefined;
}

/** The one pass is no longer tried in a batch once it has given up on so many more rows than it has filled. */
const MAX_MISSES = 8;

/** The last builder that was used, since the first touch of each page costs more than filling it. */
let spare: TableBuilder | undefined;

export class TableBuilder {
  length = 0;
  private allocated = 0;
  private readonly builders: ColumnBuilder[];
  private readonly bindings = new WeakMap<MessagePlan, Bound>();
  private capacity = 0;
  private misses = 0;

  /** An empty builder. Calling its `finish` lets the next call here use its memory again. */
  static of(shape: TableShape, limits: Limits): TableBuilder {
    const builder =
      spare?.limits === limits && isDeepStrictEqual(spare.columns, shape)
        ? spare
        : new TableBuilder(shape, limits);
    spare = undefined;
    return builder;
  }

  private constructor(
    readonly columns: TableShape,
    private readonly limits: Limits,
  ) {
    countGrowth(BUILDER_BYTES * leavesOf(this.columns).length);
    this.builders = this.columns.map((column) => new ColumnBuilder(column, (bytes) => this.allocate(bytes)));
  }

  get isFull(): boolean {
    return this.allocated > FULL_BYTES && this.length > 0;
  }

  /** Adds the records from the index `first` on, until it is full, which the counts show. */
  addRecords(plan: MessagePlan, records: Records, first: number, counts: Counts): void {
    const { bounds, count } = records;
    const bindings = this.bindingsOf(plan);
    withMemory(() => {
      input.load(records.data.written());
      for (let index = first; index < count && !this.isFull; index++) {
        const start = bounds[2 * index];
        if (start >= 0) this.addMessage(plan, bindings, start, bounds[2 * index + 1], counts);
        else this.addWithoutBytes({ plan, message: records.frameAt(index) }, counts);
      }
    });
  }

  /** `labels` are the values of the first columns. */
  add(record: PlannedRecord, counts: Counts, labels: readonly (string | undefined)[] = []): void {
    const { message } = record;
    const row = this.length;
    if (message instanceof Uint8Array) {
      const plan = record.plan as MessagePlan;
      const bindings = this.bindingsOf(plan);
      withMemory(() => {
        input.load(message);
        this.addMessage(plan, bindings, 0, message.length, counts);
      });
    } else {
      this.addWithoutBytes(record, counts);
    }
    for (const [place, label] of labels.entries()) {
      if (label === undefined || this.length === row || this.builders[place].cells[row] === Cell.Null)
        continue;
      addBytes(this.builders[place], viewOf(Buffer.from(label)), 0, Buffer.byteLength(label), row);
      this.builders[place].cells[row] = Cell.Present;
    }
  }

  /** Hands over the rows so far. They are good only during the call. */
  finish<Result>(use: (table: Table) => Result): Result {
    const { length, columns, builders } = this;
    const result = use({ columns, length, vectors: builders.map((builder) => builder.finish(length)) });
    if (this.allocated > FULL_BYTES) return result;
    for (const builder of builders) builder.reset(length);
    this.length = 0;
    this.misses = 0;
    spare = this;
    return result;
  }

  private addMessage(
    plan: MessagePlan,
    { fields, route }: Bound,
    start: number,
    end: number,
    counts: Counts,
  ): void {
    const { rules } = plan;
    counts.records++;
    let isRead = false;
    try {
      this.reserveRow();
      findings.clear(start);
      beginRoot(rules, start, end);
      isRead =
        plan.form === JsonForm.Object
          ? (route !== undefined && this.triesStraight(route, start, end)) ||
            fillStruct(plan, fields, 0, Span.Size, this.length, 1)
          : this.fillValue(fields[0] as Binding);
      forgetFolds();
      this.endRow(rules, isRead, counts);
    } catch (error) {
      if (this.length < this.capacity) this.clearRow();
      throw numbered(error, counts);
    }
  }

  private triesStraight(route: Route, start: number, end: number): boolean {
    if (this.misses > MAX_MISSES) return false;
    // The one pass does not count the fields that it knows, so it cannot say that most fields are unknown.
    const isFilled =
      fillStraight(route, start, end, this.length, 1) &&
      findings.count === 0 &&
      findings.unknownFields <= findings.knownFields;
    this.misses += isFilled ? -1 : 1;
    if (isFilled) return true;
    this.clearRow();
    findings.clear(start);
    return false;
  }

  private clearRow(): void {
    for (const builder of this.builders) builder.clear(this.length, this.length + 1);
  }

  /** The one column of a root that is not an object. */
  private fillValue(binding: Binding): boolean {
    if (binding.fill === Fill.Misfit)
      return fail("COLUMN_MISMATCH", `The message does not fit: ${binding.misfit}.`, 0) >= 0;
    binding.builder.cells[this.length] = Cell.Present;
    return fillMessage(binding, 0, Span.Size, this.length, 0);
  }

  private addWithoutBytes({ plan, message }: PlannedRecord, counts: Counts): void {
    counts.records++;
    try {
      this.reserveRow();
      findings.clear();
      if (message !== null && !(message instanceof Uint8Array)) failBadRecord(message);
      this.endRow(message === null ? { mode: "PERMISSIVE" } : plan.rules, false, counts);
    } catch (error) {
      throw numbered(error, counts);
    }
  }

  /** A table has no null row, so that is a row of nulls. */
  private endRow(rules: Pick<Rules, "mode">, isRead: boolean, counts: Counts): void {
    const isKept = settleRecord(rules, isRead, counts);
    if (!isRead) this.clearRow();
    if (!isRead && isKept) for (const builder of this.builders) builder.setNull(this.length);
    if (isKept) this.length++;
  }

  private reserveRow(): void {
    if (this.length < this.capacity) return;
    const capacity = Math.max(16, 2 * this.capacity);
    for (const builder of this.builders) builder.reserve(capacity);
    this.capacity = capacity;
  }

  private bindingsOf(plan: MessagePlan): Bound {
    let bindings = this.bindings.get(plan);
    if (bindings === undefined) {
      const columns = treeOf(plan, false);
      // A root that is not an object is filled like a field that holds it.
      const slot = {
        message: plan,
        kind: Kind.Message,
        printedKind: Kind.Message,
        shape: Shape.Single,
      } as Slot;
      const isObject = plan.form === JsonForm.Object;
      const fields = isObject
        ? bindColumns(columns, this.builders)
        : [bind(columns[0], slot, this.builders.at(-1))];
      bindings = { fields, route: isObject ? routeOf(plan, fields) : undefined };
      this.bindings.set(plan, bindings);
    }
    return bindings;
  }

  /** Every buffer that has ever been made counts, which is about twice what is held. */
  private allocate(bytes: number): Buffer {
    countGrowth(bytes);
    if (this.allocated + bytes > FULL_BYTES + 2 * this.limits.jsonBytes)
      throw limitExceeded("jsonBytes", this.limits, { hint: "A row of a table is held to the same limit." });
    this.allocated += bytes;
    return Buffer.alloc(bytes);
  }
}
