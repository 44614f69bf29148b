/** Matches `columns` against a message. */

import type { DescExtension, DescMessage } from "@bufbuild/protobuf";
import { type ProtoshiftError, quote } from "../../common/errors.js";
import type { Field } from "../../common/fields.js";
import { suggest } from "../../common/suggest.js";
import { columnMismatch, DUMMY_COLUMN } from "../../common/table.js";
import { type LogicalType, logicalTypeOf } from "../logical/logical-type.js";
import { DIALECTS } from "../options/dialects.js";
import type { CodecOptions } from "../options/options.js";
import { jsonFormsOf } from "../plan/forms.js";
import { is64Bit, kindOfScalar, kindOfValues, printedKindOf } from "../plan/kinds.js";
import { NameTable } from "../plan/name-table.js";
import { JsonForm, Kind, type Rules } from "../plan/plan.js";
import { lackingField } from "./lacking-field.js";
import type { ColumnType, RequestedColumn } from "./parse.js";
import { sqlTypeOfForm, sqlTypeOfKind } from "./sql-types.js";

type Members = Pick<Rules, "fieldsOf" | "extensionsOf">;

/** What `columns` says of one field. */
export interface Choice {
  enumAsInt?: boolean;
  /** An int32 that counts days. */
  isDate?: boolean;
  /** The column is asked for as a string, so a table has its text and not its typed value. */
  isText?: boolean;
  logical?: LogicalType;
  /** The message has no such field. */
  isLacking?: boolean;
  /** The chosen fields of its message. Without it, all are. */
  nested?: Selection;
}

/** The chosen fields in their order. */
export type Selection = Map<Field, Choice>;

const INTEGER_TYPES = ["TINYINT", "SMALLINT", "INT", "BIGINT"];

export function selectColumns(
  root: DescMessage,
  columns: RequestedColumn[],
  options: CodecOptions,
  members: Members,
  mayLackColumns: boolean,
): { selection: Selection; decodeFault: ProtoshiftError | undefined; lackingColumns: string[] } {
  if (jsonFormsOf(root, options, true).form !== JsonForm.Object) {
    throw columnMismatch("", `${root.typeName} is not printed as an object, so it has no columns.`);
  }
  const selector = new Selector(options, members, mayLackColumns);
  return {
    selection: selector.select(root, columns, ""),
    decodeFault: selector.decodeFault,
    lackingColumns: [...selector.lacking],
  };
}

/** The extensions that go by their short name as columns: those that share it with no field and no other extension. */
export function extensionColumnNames(
  { fields }: DescMessage,
  extensions: readonly DescExtension[],
): Map<DescExtension, string> {
  if (extensions.length === 0) return new Map();
  const uses = new Map<string, number>();
  for (const name of [...fields, ...extensions].flatMap(({ name, jsonName }) => [
    ...new Set([name, jsonName]),
  ])) {
    uses.set(name, (uses.get(name) ?? 0) + 1);
  }
  return new Map(
    extensions.filter(({ name }) => uses.get(name) === 1).map((extension) => [extension, extension.name]),
  );
}

function nameOfType(type: ColumnType): string {
  return type.sort === "scalar" ? type.name : type.sort.toUpperCase();
}

class Selector {
  /** For the first column whose type encode takes, and decode does not give. */
  decodeFault: ProtoshiftError | undefined;
  readonly lacking = new Set<string>();
  private readonly fieldsByName = new Map<DescMessage, NameTable<Field>>();

  constructor(
    private readonly options: CodecOptions,
    private readonly members: Members,
    private readonly mayLackColumns: boolean,
  ) {}

  select(message: DescMessage, columns: RequestedColumn[], parentPath: string): Selection {
    const selection: Selection = new Map();
    for (const column of columns) {
      if (this.options.retainEmpty && column.path[0] === DUMMY_COLUMN) continue;
      this.add(selection, message, column, parentPath);
    }
    return selection;
  }

  private add(selection: Selection, message: DescMessage, column: RequestedColumn, parentPath: string): void {
    const [name, ...rest] = column.path;
    const path = parentPath === "" ? name : `${parentPath}.${name}`;
    const field = this.findField(message, name, path);
    if (field === undefined) {
      const type = column.type && rest.length === 0 ? nameOfType(column.type) : "";
      if (!this.lacking.has(path)) selection.set(lackingField(name, type), { isLacking: true });
      this.lacking.add(path);
      return;
    }
    const earlier = selection.get(field);
    if (earlier && (rest.length === 0 || !earlier.nested)) {
      throw columnMismatch(path, `The column ${path} is named twice.`);
    }
    if (rest.length === 0) {
      selection.set(field, column.type ? this.matchField(field, column.type, path) : {});
      return;
    }
    if (field.message === undefined || !this.hasColumns(field.message)) {
      throw columnMismatch(
        `${path}.${rest[0]}`,
        `The column ${path} is not a struct, so it has no ${quote(rest[0])}.`,
      );
    }
    const nested = earlier?.nested ?? new Map();
    selection.set(field, { nested });
    this.add(nested, field.message, { path: rest, type: column.type }, path);
  }

  private findField(message: DescMessage, name: string, path: string): Field | undefined {
    const fields = this.members.fieldsOf(message);
    let table = this.fieldsByName.get(message);
    if (table === undefined) {
      const names = (["name", "jsonName"] as const).flatMap((spelling) =>
        fields.map((field) => [field[spelling], field] as const),
      );
      const extensions = this.members.extensionsOf(message);
      const shortNames = [...extensionColumnNames(message, extensions)].map(
        ([extension, short]) => [short, extension] as const,
      );
      table = new NameTable<Field>(
        [...names, ...shortNames, ...extensions.map((one) => [one.jsonName, one] as const)],
        "",
      );
      this.fieldsByName.set(message, table);
    }
    const exact = table.byText.get(name);
    if (exact) return exact;
    const alike = DIALECTS[this.options.dialect].ignoresCase ? table.findIgnoringCase(name) : [];
    if (alike.length === 1) return alike[0];
    if (alike.length === 0 && this.mayLackColumns) return undefined;
    throw columnMismatch(
      path,
      `${message.typeName} has no field ${quote(name)}.`,
      suggest(
        name,
        fields.map((field) => field.name),
      ),
    );
  }

  private matchField(field: Field, type: ColumnType, path: string): Choice {
    if (field.fieldKind === "list") {
      if (type.sort !== "array") throw this.wrongType(path, "ARRAY", type);
      return this.matchValue(field, type.element, path);
    }
    if (field.fieldKind === "map") {
      if (type.sort !== "map") throw this.wrongType(path, "MAP", type);
      // In JSON every key is a string.
      if (nameOfType(type.key) !== "STRING") this.matchKind(kindOfScalar(field.mapKey), type.key, path);
      return this.matchValue(field, type.value, path);
    }
    return this.matchValue(field, type, path);
  }

  private matchValue(field: Field, type: ColumnType, path: string): Choice {
    const { message } = field;
    if (message === undefined) return this.matchKind(kindOfValues(field), type, path);
    const logical = logicalTypeOf(message, nameOfType(type));
    if (logical) return { logical };
    const { form, scalarForm } = jsonFormsOf(message, this.options, false);
    if (form === JsonForm.Object && scalarForm === JsonForm.Unwrapped && type.sort === "scalar") {
      this.decodeFault ??= this.wrongType(
        path,
        "ROW or STRUCT",
        type,
        "Set unwrap.primitive.wrapper.types=true.",
      );
      return this.matchValue(message.fields[0], type, path);
    }
    if (form === JsonForm.Object || (type.sort === "row" && this.hasColumns(message))) {
      if (type.sort !== "row") throw this.wrongType(path, "ROW or STRUCT", type);
      return { nested: this.select(message, type.columns, path) };
    }
    const [inner] = this.members.fieldsOf(message);
    if (form === JsonForm.Unwrapped && inner.fieldKind === "scalar") {
      if (nameOfType(type) === "DATE") throw this.wrongType(path, "INT", type);
      return this.matchValue(inner, type, path);
    }
    if (nameOfType(type) === "STRING") return { isText: true };
    if (nameOfType(type) !== sqlTypeOfForm(form)) throw this.wrongType(path, sqlTypeOfForm(form), type);
    return {};
  }

  private matchKind(kind: Kind, type: ColumnType, path: string): Choice {
    const given = nameOfType(type);
    if (kind === Kind.Enum) {
      if (given !== "STRING" && !INTEGER_TYPES.includes(given)) {
        throw this.wrongType(path, "STRING or INT", type);
      }
      return { enumAsInt: given !== "STRING" };
    }
    const expected = sqlTypeOfKind(printedKindOf(kind, this.options));
    if (given === expected) return {};
    if (given === "STRING" && is64Bit(kind) && this.options.int64 === "string") return { isText: true };
    if (given === "DATE" && kind === Kind.Int32) return { isDate: true };
    const upcast = sqlTypeOfKind(printedKindOf(kind, { ...this.options, upcastUnsigned: true }));
    const fault = this.wrongType(
      path,
      expected,
      type,
      given === upcast ? "Set upcast.unsigned.ints=true." : undefined,
    );
    const plain = sqlTypeOfKind(printedKindOf(kind, { ...this.options, upcastUnsigned: false }));
    const casts =
      given === upcast || given === plain || (plain === "INT" && ["TINYINT", "SMALLINT"].includes(given));
    if (!casts || !DIALECTS[this.options.dialect].takesCastColumns) throw fault;
    this.decodeFault ??= fault;
    return {};
  }

  /** A time can also be asked for as the struct that it is on the wire. */
  private hasColumns(message: DescMessage): boolean {
    return [JsonForm.Object, JsonForm.SqlTimestamp, JsonForm.SqlInterval].includes(this.formOf(message));
  }

  private formOf(message: DescMessage): JsonForm {
    return jsonFormsOf(message, this.options, false).form;
  }

  private wrongType(path: string, expected: string, type: ColumnType, hint?: string): ProtoshiftError {
    return columnMismatch(path, `The column ${path} needs ${expected} here, not ${nameOfType(type)}.`, hint);
  }
}
