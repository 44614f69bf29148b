/** Decode's result as a list of columns in Spark's or Flink's SQL. `columns` reads it back. */

import { columnTreeOf, type PlannedColumn } from "../codec/columns/tree.js";
import { JsonForm, type MessagePlan } from "../codec/plan/plan.js";
import { ProtoshiftError } from "../common/errors.js";
import { limitExceeded } from "../common/limits.js";
import { columnOf, FEWER_COLUMNS, type ValueType } from "../common/table.js";

const SYNTAXES = {
  spark: {
    struct: "STRUCT",
    separator: ": ",
    binary: "BINARY",
    timestamp: "TIMESTAMP",
    duration: "INTERVAL DAY TO SECOND",
  },
  flink: {
    struct: "ROW",
    separator: " ",
    binary: "BYTES",
    timestamp: "TIMESTAMP_LTZ(6)",
    duration: "INTERVAL DAY TO SECOND(6)",
  },
};

type Engine = keyof typeof SYNTAXES;

/** What is described: the rows' JSON, that as the engine's reader of JSON needs it to lose nothing, or a table. */
export type DdlOf = "json" | "json reader" | "table";

export function ddlOf(root: MessagePlan, engine: Engine, subject: DdlOf): string {
  const { limits, reports, takesRows } = root.rules;
  if (root.form !== JsonForm.Object && subject !== "table")
    throw new ProtoshiftError(
      "NON_STRUCT_TYPE",
      `${root.desc.typeName} is not printed as an object, so it has no columns.`,
    );
  const { struct, separator } = SYNTAXES[engine];
  const isForReader = subject === "json reader";

  const listOf = (columns: PlannedColumn[], between: string): string =>
    columns.map((column) => `\`${column.name.replaceAll("`", "``")}\`${between}${typeOf(column)}`).join(", ");

  const typeOf = (column: PlannedColumn): string => {
    const { type, children } = column;
    if (type.id === "struct") return `${struct}<${listOf(children, separator)}>`;
    if (type.id === "list") return `ARRAY<${typeOf(children[0])}>`;
    if (type.id === "map")
      return `MAP<${isForReader ? "STRING" : typeOf(children[0])}, ${typeOf(children[1])}>`;
    return (isForReader && typeForReader(column, engine)) || scalarName(type, engine);
  };

  const columns = columnTreeOf(
    root,
    { isTyped: subject === "table", fillsEmpty: subject === "table" && !takesRows },
    "LIMIT_EXCEEDED",
  );
  const ddl = listOf(reports ? reportColumns(columns) : columns, " ");
  if (ddl.length > limits.unrolledBytes)
    throw limitExceeded("unrolledBytes", limits, {
      hint: FEWER_COLUMNS,
    });
  return ddl;
}

function scalarName(type: ValueType, engine: Engine): string {
  switch (type.id) {
    case "int":
      return type.bytes === 4 ? "INT" : "BIGINT";
    case "uint":
      return type.bytes === 4 ? "BIGINT" : "DECIMAL(20,0)";
    case "float":
      return type.bytes === 4 ? "FLOAT" : "DOUBLE";
    case "decimal":
      return `DECIMAL(${type.precision},${type.scale})`;
    case "time":
      return "TIME(6)";
    case "bool":
      return "BOOLEAN";
    case "binary":
    case "timestamp":
    case "duration":
      return SYNTAXES[engine][type.id];
    default:
      return type.id.toUpperCase();
  }
}

/** Where the reader needs another type than the column's own. */
function typeForReader({ type, slot }: PlannedColumn, engine: Engine): string | undefined {
  // One DECIMAL makes Flink read every number as one, which loses the sign of a zero.
  const isText =
    engine === "flink"
      ? "digits" in type || scalarName(type, engine).startsWith("DECIMAL")
      : type.id === "time";
  // As a STRING, the number 1 and the string "1" would be alike.
  return isText
    ? "STRING"
    : engine === "spark" && slot?.message?.form === JsonForm.Value
      ? "VARIANT"
      : undefined;
}

function reportColumns(value: PlannedColumn[]): PlannedColumn[] {
  const texts = (...names: string[]): PlannedColumn[] =>
    names.map((name) => columnOf(name, { id: "string" }));
  const count = (name: string): PlannedColumn => columnOf(name, { id: "int", bytes: 8 });
  const listOf = (name: string, columns: PlannedColumn[]): PlannedColumn =>
    columnOf(name, { id: "list" }, [columnOf("item", { id: "struct" }, columns)]);
  return [
    count("record"),
    columnOf("value", { id: "struct" }, value),
    listOf("errors", [...texts("code", "detail", "path"), count("offset"), count("line"), ...texts("hint")]),
    listOf("unknownFields", [...texts("path"), count("number")]),
    count("overwrittenFields"),
    columnOf("truncated", { id: "bool" }),
  ];
}
