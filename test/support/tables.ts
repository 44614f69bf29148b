/** Tables as other JavaScript libraries read and write them. */
import * as arrow from "@uwdata/flechette";
import { parquetReadObjects, type SchemaElement } from "hyparquet";
import { parquetWriteBuffer } from "hyparquet-writer";

export const TABLE_FORMATS = ["arrow", "arrow-file", "parquet"] as const;

const EXACT = { useBigInt: true, useDecimalInt: true, useBigIntTimestamp: true };

export function arrowOf(bytes: Uint8Array) {
  return arrow.tableFromIPC(new Uint8Array(bytes), EXACT);
}

export async function rowsOf(bytes: Uint8Array): Promise<Record<string, unknown>[]> {
  if (Buffer.from(bytes.subarray(0, 4)).toString() !== "PAR1") return arrowOf(bytes).toArray();
  return parquetReadObjects({ file: new Uint8Array(bytes).buffer, utf8: false });
}

export type Row = Record<string, unknown>;
export type Types = Record<string, arrow.DataType>;

/** The rows as a file that flechette or hyparquet has written. A map is given as a Map. */
export function tableOf(format: (typeof TABLE_FORMATS)[number], types: Types, rows: Row[]) {
  const columns = Object.entries(types).map(([name, type]) => ({
    name,
    type,
    data: rows.map((row) => row[name] ?? null),
  }));
  if (format === "parquet") {
    const schema = [{ name: "root", num_children: columns.length }, ...columns.flatMap(parquetElements)];
    const columnData = columns.map(({ name, data }) => ({ name, data }));
    return Buffer.from(parquetWriteBuffer({ columnData, schema }));
  }
  const table = arrow.tableFromColumns(
    columns.map(({ name, type, data }) => [name, arrow.columnFromArray(data, type, { useMap: true })]),
  );
  return Buffer.from(
    arrow.tableToIPC(table, { format: format === "arrow" ? "stream" : "file" }) as Uint8Array,
  );
}

function parquetElements({ name, type }: { name: string; type: arrow.DataType }): SchemaElement[] {
  const own = { name, repetition_type: "OPTIONAL" } as const;
  const repeated = { repetition_type: "REPEATED" } as const;
  switch (type.typeId) {
    case arrow.Type.Struct:
      return [{ ...own, num_children: type.children.length }, ...type.children.flatMap(parquetElements)];
    case arrow.Type.List:
      return [
        { ...own, converted_type: "LIST", num_children: 1 },
        { ...repeated, name: "list", num_children: 1 },
        ...parquetElements({ name: "element", type: type.children[0].type }),
      ];
    case arrow.Type.Map: {
      const [key, ...value] = (type.children[0].type as arrow.StructType).children.flatMap(parquetElements);
      return [
        { ...own, converted_type: "MAP", num_children: 1 },
        { ...repeated, name: "key_value", num_children: 2 },
        { ...key, repetition_type: "REQUIRED" },
        ...value,
      ];
    }
    case arrow.Type.Int:
      return [{ ...own, type: type.bitWidth === 64 ? "INT64" : "INT32" }];
    case arrow.Type.Float:
      return [{ ...own, type: "DOUBLE" }];
    case arrow.Type.Bool:
      return [{ ...own, type: "BOOLEAN" }];
    default:
      return [
        { ...own, type: "BYTE_ARRAY", converted_type: type.typeId === arrow.Type.Utf8 ? "UTF8" : undefined },
      ];
  }
}
