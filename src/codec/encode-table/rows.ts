import { NO_BYTES } from "../../common/byte-buffer.js";
import { ProtoshiftError } from "../../common/errors.js";
import type { Records } from "../../common/records.js";
import type { Table } from "../../common/table.js";
import { type Counts, countMalformed, numbered } from "../counts.js";
import { excerptOf } from "../encode/faults.js";
import { writeEnclosed } from "../encode/field.js";
import {
  closeEntry,
  failIgnoredRequired,
  failMissingRequired,
  winnerOf,
  writeNullPart,
  writeRequiredNull,
} from "../encode/field-rules.js";
import { writeNullElement } from "../encode/list.js";
import { unchecked } from "../encode/message.js";
import { beginMessage, endMessage } from "../encode/record.js";
import { dropIfEmpty } from "../encode/scalar.js";
import { closeLeaf, closeLength, openLength, pending, rewindTo, writeTag } from "../encode/writer.js";
import { errorOf, failTooDeep, findings, prependStep } from "../findings.js";
import { BATCH_OUTPUT_BYTES, input, output, reserve, withMemory } from "../memory.js";
import { fateOfBadRecord } from "../mode.js";
import { JsonForm, Kind, layoutOf, type MessagePlan, type Rules, Shape, type Slot } from "../plan/plan.js";
import { Wire } from "../wire.js";
import { bindStruct, bindValue, type Source, Write } from "./binding.js";
import { keyTextOf, writeCell, writeJson } from "./scalars.js";
import { Copy, copyField } from "./straight.js";

/** Encodes the rows of one table. Making it throws COLUMN_MISMATCH if the columns do not fit the message. */
export class RowEncoder {
  private readonly root: Source[] | Source;

  constructor(
    private readonly plan: MessagePlan,
    private readonly table: Table,
  ) {
    this.root = bindRoot(plan, table);
  }

  /**
   * Puts the messages for the rows from the index `first` on in the empty target. It stops early once it has written much,
   * which the counts show. If a row fails, the target has those before it.
   */
  addRows(first: number, target: Records, counts: Counts): void {
    withMemory(() => {
      input.load(NO_BYTES);
      let done = 0;
      try {
        for (let index = first; index < this.table.length && done < BATCH_OUTPUT_BYTES; index++) {
          if (this.writeRow(index, counts)) target.addBounds(done, output.length);
          done = output.length;
        }
      } catch (error) {
        throw numbered(error, counts);
      } finally {
        output.length = done;
        output.moveTo(target.data);
      }
    });
  }

  /** One row's message, which is the caller's to keep. Undefined if the mode drops it. */
  messageAt(index: number, counts: Counts): Buffer | undefined {
    return withMemory(() => {
      input.load(NO_BYTES);
      return this.writeRow(index, counts) ? output.take() : undefined;
    });
  }

  /** Adds a row's message to the output, or applies the `mode` if the row is bad. */
  private writeRow(index: number, counts: Counts): boolean {
    const { plan, root } = this;
    const start = output.length;
    counts.records++;
    findings.clear();
    beginMessage(plan.rules);
    const isWritten = Array.isArray(root)
      ? writeFields(plan, root, index, 1)
      : !isPresent(root, index) || writeContent(root, plan.rules, index, 1);
    if (endMessage(plan, isWritten, start, 0)) return true;
    if (fateOfBadRecord(plan.rules.encodeMode) === "fails") {
      const error = errorOf(findings.faults[0]);
      error.facts.offset = undefined;
      throw error;
    }
    countMalformed(counts);
    return false;
  }
}

/** A root that is not an object is the table's one column. */
function bindRoot(plan: MessagePlan, { columns, vectors }: Table): Source[] | Source {
  if (plan.form !== JsonForm.Object && columns.length === 1 && columns[0].name === "value")
    return bindValue(
      { message: plan, kind: Kind.Message, shape: Shape.Single, field: { message: plan.desc } } as Slot,
      plan,
      columns[0],
      vectors[0],
      "value",
    );
  const sources = bindStruct(plan, columns, vectors, "");
  const missing = lackingRequired(plan, sources);
  if (missing === undefined) return sources;
  throw new ProtoshiftError(
    "COLUMN_MISMATCH",
    `The table has no column for the required field ${missing.name}.`,
    { path: missing.name },
  );
}

function isPresent({ valid, write }: Source, index: number): boolean {
  return write !== Write.Nothing && (valid === undefined || valid[index] !== 0);
}

function writeFields(plan: MessagePlan, sources: Source[], index: number, depth: number): boolean {
  const { rules } = plan;
  if (depth > plan.maxDepth) return failTooDeep(rules.limits, 0) >= 0;
  if (plan.form !== JsonForm.Object) unchecked.isWritten = true;
  let requiredCount = 0;
  for (let place = 0; place < sources.length; place++) {
    const source = sources[place];
    if (source.copy !== Copy.None && (source.valid?.[index] === 0 || copyField(source, index))) continue;
    const { slot, write } = source;
    const start = output.length;
    let isWritten = true;
    if (!isPresent(source, index)) {
      if (slot.required) isWritten = writeRequiredNull(plan, slot, 0, depth) >= 0;
    } else if (write < Write.List) isWritten = writeValue(source, rules, index, depth);
    else if (write === Write.List) isWritten = writeList(source, rules, index, depth);
    else isWritten = writeMap(source, rules, index, depth);
    if (isWritten && slot.required === true) {
      requiredCount++;
      if (output.length === start) isWritten = failIgnoredRequired(slot, 0) >= 0;
    }
    if (!isWritten) return prependStep(`.${slot.name}`, 0) >= 0;
    if (source.rivals.length > 0 && output.length > start && !settleOneof(plan, source, index, depth, start))
      return false;
  }
  const layout = layoutOf(plan);
  return (
    requiredCount === layout.requiredCount ||
    failMissingRequired(lackingRequired(plan, sources) as Slot, 0) >= 0
  );
}

function lackingRequired(plan: MessagePlan, sources: Source[]): Slot | undefined {
  return layoutOf(plan).required.find((required) => !sources.some(({ slot }) => slot === required));
}

/** Takes back the member that was written from `start` on, if another member of its oneof wins. False after a fault. */
function settleOneof(
  plan: MessagePlan,
  member: Source,
  index: number,
  depth: number,
  start: number,
): boolean {
  for (const rival of member.rivals) {
    if (!isSet(rival, plan.rules, index, depth)) continue;
    if (winnerOf(plan, member.slot, rival.slot, 0) === undefined)
      return prependStep(`.${rival.slot.name}`, 0) >= 0;
    rewindTo(start);
    break;
  }
  return true;
}

/** A cell that is not null sets its field, unless it has an unknown enum name and those are ignored. */
function isSet(source: Source, rules: Rules, index: number, depth: number): boolean {
  if (!isPresent(source, index)) return false;
  if (source.slot.kind !== Kind.Enum || !rules.ignoresUnknown) return true;
  const [start, mark] = [output.length, findings.mark()];
  const isIgnored = writeValue(source, rules, index, depth) && output.length === start;
  output.length = start;
  findings.rewind(mark);
  return !isIgnored;
}

/** Writes a tag and one value. It writes nothing for a zero that is left out, or an ignored enum name. */
function writeValue(source: Source, rules: Rules, index: number, depth: number): boolean {
  if (source.copy !== Copy.None && copyField(source, index)) return true;
  const { slot } = source;
  const fieldStart = output.length;
  if (slot.kind !== Kind.Message) {
    writeTag(slot.tag);
    const valueStart = output.length;
    const isWritten = writeCell(source, rules, index, depth);
    dropIfEmpty(slot, fieldStart, valueStart);
    return isWritten;
  }
  if (slot.wire !== Wire.Length || slot.inMessageSet)
    return writeEnclosed(slot, () => (writeContent(source, rules, index, depth + 1) ? 0 : -1)) >= 0;
  writeTag(slot.tag);
  const lengthPlace = openLength();
  const pendingBefore = pending.addedBytes;
  const isWritten = writeContent(source, rules, index, depth + 1);
  closeLength(lengthPlace, pendingBefore);
  return isWritten;
}

/** The fields of a message, from a struct or from a cell that stands for them. */
function writeContent(source: Source, rules: Rules, index: number, depth: number): boolean {
  if (source.write === Write.Struct)
    return writeFields(source.slot.message as MessagePlan, source.inner, index, depth);
  return source.write === Write.Wrapper
    ? writeValue(source.inner[0], rules, index, depth)
    : writeCell(source, rules, index, depth);
}

function writeList(
  { slot, offsets, inner: [element] }: Source,
  rules: Rules,
  index: number,
  depth: number,
): boolean {
  const first = offsets[index];
  const past = offsets[index + 1];
  if (first === past) return true;
  const packed = slot.packed === true;
  const fieldStart = output.length;
  if (packed) writeTag(slot.tag);
  const lengthPlace = packed ? openLength() : 0;
  for (let place = first; place < past; place++) {
    reserve(output.length, 0);
    const isWritten = !isPresent(element, place)
      ? writeNullElement(slot, rules, 0, depth) >= 0
      : packed
        ? writeCell(element, rules, place, depth)
        : writeValue(element, rules, place, depth);
    if (!isWritten) return prependStep(`[${place - first}]`, 0) >= 0;
  }
  if (packed && output.length === lengthPlace + 1) output.length = fieldStart;
  else if (packed) closeLeaf(lengthPlace, output.length);
  return true;
}

/** The entries are kept as they are, so of equal keys a reader takes the last. A fault is placed by its key, as in JSON. */
function writeMap(
  { slot, offsets, inner, write }: Source,
  rules: Rules,
  index: number,
  depth: number,
): boolean {
  const isStruct = write === Write.MapOfStruct;
  const first = isStruct ? 0 : offsets[index];
  const past = isStruct ? inner.length : offsets[index + 1];
  for (let place = first; place < past; place++) {
    if (isStruct && !isPresent(inner[place], index)) continue;
    const entryStart = output.length;
    writeTag(slot.tag);
    const lengthPlace = openLength();
    const pendingBefore = pending.addedBytes;
    const hasKey = isStruct
      ? writeColumnName(slot, inner[place], rules, depth)
      : writePart(inner[0], rules, place, depth);
    const keyEnd = output.length;
    if (!hasKey || !writePart(inner[isStruct ? place : 1], rules, isStruct ? index : place, depth)) {
      const key = isStruct ? inner[place].column.name : keyTextOf(inner[0], place);
      return prependStep(`[${key === undefined ? place - first : excerptOf(JSON.stringify(key))}]`, 0) >= 0;
    }
    closeEntry(entryStart, lengthPlace, pendingBefore, output.length === keyEnd);
  }
  return true;
}

function writePart(part: Source, rules: Rules, index: number, depth: number): boolean {
  return isPresent(part, index)
    ? writeValue(part, rules, index, depth)
    : writeNullPart(part.slot, rules, 0, depth) >= 0;
}

function writeColumnName(map: Slot, { column: { name } }: Source, rules: Rules, depth: number): boolean {
  const [key] = layoutOf(map.message as MessagePlan).slots;
  writeTag(key.tag);
  return writeJson(key.kind === Kind.Bool ? name : JSON.stringify(name), key, rules, depth);
}
