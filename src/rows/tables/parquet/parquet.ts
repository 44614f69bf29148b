/** Parquet (apache/parquet-format). */

import {
  type Allocate,
  int32sIn,
  type Table,
  tableOfNulls,
  type Vector,
  vectorOf,
} from "../../../common/table.js";
import type { TableFormat } from "../table-format.js";
import { Holding, type TableInput } from "../table-input.js";
import { ColumnChunk, type Entries } from "./column-chunk.js";
import { MAGIC } from "./constants.js";
import { Chunk, FileMetaData, RowGroup } from "./fields.js";
import { readNodes, type SchemaNode } from "./read-schema.js";
import { readThrift } from "./thrift.js";
import { writePages } from "./write-pages.js";
import { ParquetWriter } from "./writer.js";

/** The length of the metadata, and the magic. */
const TAIL_BYTES = 8;

function* read(input: TableInput): Generator<Table> {
  const lasting = new Holding(input);
  const end = input.file.length - TAIL_BYTES;
  const tail = lasting.read(end, TAIL_BYTES);
  if (!tail.subarray(4).equals(MAGIC))
    throw new Error("it lacks its footer, so it is cut short or encrypted");
  const metadata = readThrift(lasting.read(end - tail.readUInt32LE(), tail.readUInt32LE())).struct;
  const nodes = readNodes(metadata, input.limits, input.timeDigits);
  const columns = nodes.map(({ column }) => column);
  const leavesIn = (node: SchemaNode): SchemaNode[] =>
    node.children.length > 0 ? node.children.flatMap(leavesIn) : [node];
  const leaves = nodes.flatMap(leavesIn);
  const groups = metadata.structs(FileMetaData.RowGroups);
  if (
    groups.reduce((sum, group) => sum + group.count(RowGroup.NumRows), 0) !==
    metadata.count(FileMetaData.NumRows)
  )
    throw new Error("its row groups do not add up to its rows");
  yield tableOfNulls(columns);
  for (const group of groups) {
    if (group.structs(RowGroup.Columns).length !== leaves.length)
      throw new Error("a row group has other columns than the schema");
    const chunks = group
      .structs(RowGroup.Columns)
      .map(
        (chunk, place) =>
          new ColumnChunk(
            leaves[place],
            chunk.text(Chunk.FilePath) ? undefined : chunk.struct(Chunk.MetaData),
            input,
          ),
      );
    yield* input.slices(columns, group.count(RowGroup.NumRows), (_, length, holding) => {
      const entries = chunks.map((chunk) => chunk.read(length, holding)).values();
      return nodes.map((node) => assemble(node, entries, length, holding.allocate).vector);
    });
    for (const chunk of chunks) chunk.close();
  }
}

/** A group's nulls and lists show in the levels of any leaf below it. These are its first leaf's. */
function assemble(
  node: SchemaNode,
  leaves: Iterator<Entries>,
  expected: number | undefined,
  allocate: Allocate,
): Entries {
  const { children, placed, defined, repetition, column } = node;
  const isStruct = column.type.id === "struct";
  const inner = children.map((child) => assemble(child, leaves, undefined, allocate));
  const { repetitions, definitions, vector: leafVector }: Entries = inner[0] ?? leaves.next().value;
  let vector: Vector = leafVector;
  if (children.length > 0) {
    const valid = allocate(definitions.length);
    const offsets = isStruct ? undefined : int32sIn(allocate(4 * definitions.length + 4));
    let [length, elements] = [0, 0];
    for (let entry = 0; entry < definitions.length; entry++) {
      const level = definitions[entry];
      if (level < placed || repetitions[entry] > repetition + 1) continue;
      if (repetitions[entry] <= repetition) valid[length++] = level >= defined ? 1 : 0;
      if (offsets === undefined) continue;
      if (level > defined) elements++;
      offsets[length] = elements;
    }
    const own = valid.subarray(0, length);
    vector = vectorOf(length, {
      valid: own.includes(0) ? own : undefined,
      offsets: offsets?.subarray(0, length + 1),
      children: inner.map((child) => child.vector),
    });
    if (offsets?.[0] || inner.some((child) => child.vector.length !== (isStruct ? length : elements)))
      throw new Error("the levels of its columns disagree");
  }
  if (vector.length !== (expected ?? vector.length)) throw new Error("the levels of its columns disagree");
  return { repetitions, definitions, vector };
}

export const PARQUET: TableFormat = {
  name: "Parquet",
  magic: MAGIC,
  needsColumns: true,
  read,
  writeBatch: writePages,
  writer: (columns) => new ParquetWriter(columns),
};
