/** Joins the pages of batches to row groups, and ends the file with its metadata. */

import { VERSION } from "../../../common/assets.js";
import { ByteBuffer } from "../../../common/byte-buffer.js";
import { MiB } from "../../../common/limits.js";
import type { Column, ValueType } from "../../../common/table.js";
import { schemaMessageOf } from "../arrow/writer.js";
import type { TableWriter } from "../table-format.js";
import {
  ARROW_KEY,
  Codec,
  Converted,
  Encoding,
  Logical,
  MAGIC,
  Physical,
  Repetition,
  SPARK_KEY,
} from "./constants.js";
import {
  Chunk,
  ColumnMetaData,
  DecimalType,
  FileMetaData,
  IntType,
  KeyValue,
  RowGroup,
  SchemaElement,
  TimeType,
} from "./fields.js";
import { type ThriftFields, type ThriftValue, writeThrift } from "./thrift.js";
import { PAGE_PREFIX_BYTES } from "./write-pages.js";

/** A row group is held until it is whole, so this is what writing costs in memory, twice. */
const GROUP = { bytes: 8 * MiB, rows: 1_048_576 };

interface Leaf {
  path: string[];
  physical: Physical;
}

export class ParquetWriter implements TableWriter {
  private readonly elements: ThriftFields[];
  private readonly leaves: Leaf[] = [];
  private readonly groups: ThriftFields[] = [];
  private length = MAGIC.length;
  private totalRows = 0;
  /** The batches of the row group at hand, and where each starts. */
  private readonly batches = new ByteBuffer();
  private readonly group = new ByteBuffer();
  private starts: number[] = [];
  private rows = 0;

  constructor(private readonly columns: Column[]) {
    this.elements = [{ [SchemaElement.Name]: "schema", [SchemaElement.NumChildren]: columns.length }];
    for (const column of columns) this.addElements(column, [], Repetition.Optional);
  }

  start(): Buffer[] {
    return [MAGIC];
  }

  add(batch: Buffer, rows: number): Buffer[] {
    this.starts.push(this.batches.length);
    this.batches.writeBytes(batch);
    this.rows += rows;
    return this.batches.length >= GROUP.bytes || this.rows >= GROUP.rows ? [this.takeGroup()] : [];
  }

  *end(): Generator<Buffer> {
    if (this.rows > 0) yield this.takeGroup();
    const footer = new ByteBuffer();
    const hints = [
      [ARROW_KEY, schemaMessageOf(this.columns).toString("base64")],
      [SPARK_KEY, sparkSchemaOf(this.columns)],
    ];
    const pairs = hints.flatMap(([key, value]) =>
      value ? { [KeyValue.Key]: key, [KeyValue.Value]: value } : [],
    );
    writeThrift(
      {
        [FileMetaData.Version]: 1,
        [FileMetaData.Schema]: this.elements,
        [FileMetaData.NumRows]: BigInt(this.totalRows),
        [FileMetaData.RowGroups]: this.groups,
        [FileMetaData.KeyValueMetadata]: pairs,
        [FileMetaData.CreatedBy]: `protoshift version ${VERSION}`,
      },
      footer,
    );
    footer.reserve(4);
    footer.length = footer.bytes.writeUInt32LE(footer.length, footer.length);
    footer.writeBytes(MAGIC);
    yield footer.written();
  }

  heldBytes(): number {
    return this.batches.length + this.group.length;
  }

  /** Each batch has a page of every column. In a row group, the pages of one column follow each other. */
  private takeGroup(): Buffer {
    const { batches, group, starts } = this;
    group.length = 0;
    group.reserve(batches.length);
    let totalBytes = 0;
    const chunks = this.leaves.map(({ path, physical }): ThriftFields => {
      const start = group.length;
      let [plainBytes, count] = [0, 0];
      for (const [place, pos] of starts.entries()) {
        starts[place] = pos + PAGE_PREFIX_BYTES + batches.view.getUint32(pos, true);
        plainBytes += batches.view.getUint32(pos + 4, true);
        count += batches.view.getUint32(pos + 8, true);
        group.writeRange(batches.view, pos + PAGE_PREFIX_BYTES, starts[place]);
      }
      totalBytes += plainBytes;
      const [offset, bytes] = [BigInt(this.length + start), BigInt(group.length - start)];
      return {
        [Chunk.FileOffset]: offset,
        [Chunk.MetaData]: {
          [ColumnMetaData.Type]: physical,
          [ColumnMetaData.Encodings]: [Encoding.Plain, Encoding.Rle],
          [ColumnMetaData.PathInSchema]: path,
          [ColumnMetaData.Codec]: Codec.Snappy,
          [ColumnMetaData.NumValues]: BigInt(count),
          [ColumnMetaData.TotalUncompressedSize]: BigInt(plainBytes),
          [ColumnMetaData.TotalCompressedSize]: bytes,
          [ColumnMetaData.DataPageOffset]: offset,
        },
      };
    });
    this.groups.push({
      [RowGroup.Columns]: chunks,
      [RowGroup.TotalByteSize]: BigInt(totalBytes),
      [RowGroup.NumRows]: BigInt(this.rows),
    });
    this.length += group.length;
    this.totalRows += this.rows;
    [this.rows, this.starts, batches.length] = [0, [], 0];
    return group.written();
  }

  private addElements({ name, type, children }: Column, parents: string[], repetition: Repetition): void {
    const path = [...parents, name];
    const element = {
      ...(type.id === "struct" ? {} : annotatedOf(type)),
      [SchemaElement.RepetitionType]: repetition,
      [SchemaElement.Name]: name,
    };
    if (children.length === 0) {
      this.elements.push(element);
      this.leaves.push({ path, physical: Object(element)[1] });
      return;
    }
    this.elements.push({
      ...element,
      [SchemaElement.NumChildren]: type.id === "struct" ? children.length : 1,
    });
    const [middle, ...names] =
      type.id === "list" ? ["list", "element"] : type.id === "map" ? ["key_value", "key", "value"] : [];
    if (middle)
      this.elements.push({
        [SchemaElement.RepetitionType]: Repetition.Repeated,
        [SchemaElement.Name]: middle,
        [SchemaElement.NumChildren]: children.length,
      });
    for (const [place, child] of children.entries())
      this.addElements(
        { ...child, name: names[place] ?? child.name },
        middle ? [...path, middle] : path,
        names[place] === "key" ? Repetition.Required : Repetition.Optional,
      );
  }
}

/** The fields of a SchemaElement that say its type. */
function annotatedOf(type: ValueType): ThriftFields {
  const annotated = (
    physical: Physical | undefined,
    converted: Converted | undefined,
    logical: Logical,
    details: ThriftValue = {},
  ): ThriftFields => ({
    [SchemaElement.Type]: physical,
    [SchemaElement.ConvertedType]: converted,
    [SchemaElement.LogicalType]: { [logical]: details },
  });
  switch (type.id) {
    case "bool":
      return { [SchemaElement.Type]: Physical.Boolean };
    case "int":
    case "uint": {
      const physical = type.bytes === 8 ? Physical.Int64 : Physical.Int32;
      const converted = (type.id === "int" ? Converted.Int8 : Converted.Uint8) + Math.log2(type.bytes);
      return type.id === "int" && type.bytes >= 4
        ? { [SchemaElement.Type]: physical }
        : annotated(physical, converted, Logical.Integer, {
            [IntType.BitWidth]: { byte: 8 * type.bytes },
            [IntType.IsSigned]: type.id === "int",
          });
    }
    case "float":
      return { [SchemaElement.Type]: type.bytes === 4 ? Physical.Float : Physical.Double };
    case "string":
      return annotated(Physical.ByteArray, Converted.Utf8, Logical.String);
    case "binary":
      return { [SchemaElement.Type]: Physical.ByteArray };
    case "fixed":
      return { [SchemaElement.Type]: Physical.FixedLenByteArray, [SchemaElement.TypeLength]: type.bytes };
    case "decimal":
      return {
        ...annotated(Physical.FixedLenByteArray, Converted.Decimal, Logical.Decimal, {
          [DecimalType.Scale]: type.scale,
          [DecimalType.Precision]: type.precision,
        }),
        [SchemaElement.TypeLength]: 16,
        [SchemaElement.Scale]: type.scale,
        [SchemaElement.Precision]: type.precision,
      };
    case "date":
      return annotated(Physical.Int32, Converted.Date, Logical.Date);
    case "time":
      return annotated(Physical.Int64, undefined, Logical.Time, {
        [TimeType.IsAdjustedToUtc]: false,
        [TimeType.Unit]: { [type.digits / 3]: {} },
      });
    case "timestamp": {
      const unit = Math.max(1, type.digits / 3);
      const converted = type.zone && unit < 3 ? Converted.TimestampMillis + unit - 1 : undefined;
      return annotated(Physical.Int64, converted, Logical.Timestamp, {
        [TimeType.IsAdjustedToUtc]: type.zone !== undefined,
        [TimeType.Unit]: { [unit]: {} },
      });
    }
    case "duration":
      return { [SchemaElement.Type]: Physical.Int64 };
    case "list":
      return annotated(undefined, Converted.List, Logical.List);
    case "map":
      return annotated(undefined, Converted.Map, Logical.Map);
    default:
      return annotated(Physical.Int32, undefined, Logical.Null);
  }
}

const SPARK_TYPES = new Map(
  Object.entries({
    bool: "boolean",
    int1: "byte",
    int2: "short",
    int4: "integer",
    int8: "long",
    uint4: "long",
    uint8: "decimal(20,0)",
    float4: "float",
    float8: "double",
    string: "string",
    binary: "binary",
    date: "date",
    timestamp6: "timestamp",
    duration6: "interval day to second",
  }),
);

/** Only from this does Spark know an interval. Undefined if there is none, or a type that Spark lacks. */
function sparkSchemaOf(columns: Column[]): string | undefined {
  const names = new Set<string | undefined>();
  const typeOf = ({ type, children }: Column): unknown => {
    const [first, second] = type.id === "struct" ? [] : children.map(typeOf);
    if (type.id === "struct")
      return {
        type: "struct",
        fields: children.map((child) => ({
          name: child.name,
          type: typeOf(child),
          nullable: true,
          metadata: {},
        })),
      };
    if (type.id === "list") return { type: "array", elementType: first, containsNull: true };
    if (type.id === "map") return { type: "map", keyType: first, valueType: second, valueContainsNull: true };
    const name =
      type.id === "decimal"
        ? `decimal(${type.precision},${type.scale})`
        : SPARK_TYPES.get(type.id + ("bytes" in type ? type.bytes : "digits" in type ? type.digits : ""));
    names.add(name);
    return type.id === "timestamp" && type.zone === undefined ? "timestamp_ntz" : name;
  };
  const schema = typeOf({ name: "", type: { id: "struct" }, children: columns });
  return names.has(SPARK_TYPES.get("duration6")) && !names.has(undefined)
    ? JSON.stringify(schema)
    : undefined;
}
