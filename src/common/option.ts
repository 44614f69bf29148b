/** The JSON Schema of an option's value. Text from a query, a form or a flag is first read as this type. */
export type ValueSchema =
  | { type: "boolean" }
  | { type: "string"; enum?: readonly string[]; maxLength?: number }
  | { type: "integer"; minimum: number; maximum: number; not?: { const: number } };

/** One option: its public key, its values, its default in `protojson` and its documentation. */
export interface Option<Value> {
  key: string;
  schema: ValueSchema;
  default: Value;
  about: string;
}

/** A value for every option of a table. */
export type ValuesOf<Table extends Record<string, Option<unknown>>> = {
  readonly [Name in keyof Table]: Table[Name]["default"];
};

/** The first value is the default. */
export function keyword<const Value extends string>(
  key: string,
  values: Value[],
  about: string,
): Option<Value> {
  return { key, schema: { type: "string", enum: values }, default: values[0], about };
}

export function flag(key: string, about: string): Option<boolean> {
  return { key, schema: { type: "boolean" }, default: false, about };
}

export function text(key: string, maxLength: number, about: string): Option<string> {
  return { key, schema: { type: "string", maxLength }, default: "", about };
}

export function count(key: string, fallback: number, about: string): Option<number> {
  return { key, schema: { type: "integer", minimum: 0, maximum: 2 ** 31 - 1 }, default: fallback, about };
}

export function defaultsOf<Table extends Record<string, Option<unknown>>>(table: Table): ValuesOf<Table> {
  return Object.fromEntries(
    Object.entries(table).map(([name, option]) => [name, option.default]),
  ) as ValuesOf<Table>;
}

export function namesOf<Table extends object>(table: Table): (keyof Table)[] {
  return Object.keys(table) as (keyof Table)[];
}
