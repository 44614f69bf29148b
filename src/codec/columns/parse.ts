/** Reads the text of `columns`: names and paths, with types as Flink, Spark or Feathub write them. */

import { ProtoshiftError, quote } from "../../common/errors.js";
import { suggest } from "../../common/suggest.js";
import { sqlOfSparkJson } from "./spark-json.js";
import { SqlTokens } from "./tokens.js";

export interface RequestedColumn {
  path: string[];
  type?: ColumnType;
}

export type ColumnType =
  | { sort: "scalar"; name: string }
  | { sort: "array"; element: ColumnType }
  | { sort: "map"; key: ColumnType; value: ColumnType }
  | { sort: "row"; columns: RequestedColumn[] };

/** Each name of a scalar type, and the name under which types are compared. */
const SCALAR_NAMES = new Map(
  Object.entries({
    TINYINT: ["BYTE"],
    SMALLINT: ["SHORT"],
    INT: ["INTEGER", "INT32"],
    BIGINT: ["LONG", "INT64"],
    DECIMAL: ["DEC", "NUMERIC"],
    FLOAT: ["REAL", "FLOAT32"],
    DOUBLE: ["FLOAT64"],
    BOOLEAN: ["BOOL"],
    STRING: ["VARCHAR", "CHAR", "VARIANT"],
    BYTES: ["BINARY", "VARBINARY"],
    TIMESTAMP: ["TIMESTAMP_LTZ", "TIMESTAMP_NTZ"],
    INTERVAL: [],
    DATE: [],
    TIME: [],
  }).flatMap(([name, others]) => [name, ...others].map((spelling) => [spelling, name])),
);

const MAX_DEPTH = 500;

const INTERVAL_UNITS = ["DAY", "HOUR", "MINUTE", "SECOND"];

/** How the entries of a table's list start that are no columns. A field may be named by any of the first words. */
const CONSTRAINT = /^(CONSTRAINT \S+ )?((PRIMARY|FOREIGN) KEY|(UNIQUE|CHECK) \()|^(WATERMARK|PERIOD) FOR /;

/** The columns in their order; none for blank text. */
export function parseColumns(text: string): RequestedColumn[] {
  if (text.trim() === "") return [];
  if (text.trim().startsWith("{"))
    return new ColumnParser(new SqlTokens(sqlOfSparkJson(text, MAX_DEPTH), false)).parseAll();
  try {
    return new ColumnParser(new SqlTokens(text, false)).parseAll();
  } catch (error) {
    if (!/\\['"]/.test(text)) throw error;
    return new ColumnParser(new SqlTokens(text, true)).parseAll();
  }
}

class ColumnParser {
  constructor(private readonly tokens: SqlTokens) {}

  /** A list, bare or in parentheses, or the type of a whole row. */
  parseAll(): RequestedColumn[] {
    const { tokens } = this;
    const isRowType = ["STRUCT", "ROW"].includes(tokens.peek(0)) && ["<", "("].includes(tokens.peek(1));
    if (isRowType) tokens.next();
    const columns =
      isRowType || tokens.current === "(" ? this.enclosed(() => this.parseTable()) : this.parseTable();
    tokens.accept(";");
    if (tokens.current !== "") tokens.refuse("a comma");
    return columns;
  }

  private parseTable(): RequestedColumn[] {
    const columns: RequestedColumn[] = [];
    do if (!this.skipOtherEntry()) columns.push(this.parseColumn(0));
    while (this.tokens.accept(","));
    return columns.length > 0 ? columns : this.tokens.refuse("a column that is a field");
  }

  /** Passes a constraint, a watermark, or a column whose value is computed or comes from the connector. */
  private skipOtherEntry(): boolean {
    const { tokens } = this;
    const start = [0, 1, 2, 3].map((ahead) => tokens.peek(ahead)).join(" ");
    // In an expression, < and > compare. In a type they are brackets.
    const isExpression = CONSTRAINT.test(start) || tokens.peek(1) === "AS";
    const { outer, length } = isExpression ? tokens.restOfEntry("([", ")]") : tokens.restOfEntry("(<", ")>");
    const hasKeyword = (word: string): boolean =>
      outer.some((token, index) => token === word && index > 1 && outer[index - 1] !== ".");
    const isComputed = hasKeyword("GENERATED") && !outer.includes("IDENTITY");
    const isOther = isExpression || isComputed || hasKeyword("METADATA");
    if (isOther) tokens.skip(length);
    return isOther;
  }

  private parseColumn(depth: number): RequestedColumn {
    const { tokens } = this;
    const path = [this.parseName()];
    while (tokens.accept(".")) path.push(this.parseName());
    const isTyped = tokens.accept(":") || (/^\w/.test(tokens.current) && tokens.peek(0) !== "COMMENT");
    const type = isTyped ? this.parseType(depth + path.length) : undefined;
    while (this.skipColumnClause());
    if (depth + path.length > MAX_DEPTH) tokens.refuse("less nesting");
    return { path, type };
  }

  /** Passes one of the clauses after a column's type, none of which is enforced. */
  private skipColumnClause(): boolean {
    const { tokens } = this;
    if (tokens.accept("COMMENT") || /^['"]./s.test(tokens.current)) {
      if (!/^['"]./s.test(tokens.current)) tokens.refuse("a comment in quotes");
      tokens.next();
    } else if (tokens.accept("CONSTRAINT")) {
      this.parseName();
    } else if (["DEFAULT", "CHECK", "REFERENCES", "GENERATED"].some((word) => tokens.accept(word))) {
      tokens.skip(tokens.restOfEntry("([", ")]").length);
    } else {
      const phrases = [["PRIMARY", "KEY"], ["NOT", "ENFORCED"], ["ENFORCED"], ["UNIQUE"], ["NOT", "NULL"]];
      return phrases.some((phrase) => tokens.accept(...phrase));
    }
    return true;
  }

  private parseName(): string {
    const { tokens } = this;
    const [, mark, quoted] = /^([`"])(.*)\1$/s.exec(tokens.current) ?? [];
    if (mark === undefined)
      return /^\w/.test(tokens.current) ? tokens.next() : tokens.refuse("a column name");
    tokens.next();
    return quoted.replaceAll(mark + mark, mark);
  }

  private parseType(depth: number): ColumnType {
    const { tokens } = this;
    if (depth > MAX_DEPTH) tokens.refuse("less nesting");
    let type = this.parseBareType(depth);
    for (let arrays = depth; arrays <= MAX_DEPTH; ) {
      if (tokens.accept("ARRAY")) {
        type = { sort: "array", element: type };
        arrays++;
      } else if (tokens.accept("COLLATE")) {
        do this.parseName();
        while (tokens.accept("."));
      } else if (!tokens.accept("NOT", "NULL") && !tokens.accept("NULL")) {
        return type;
      }
    }
    return tokens.refuse("less nesting");
  }

  private parseBareType(depth: number): ColumnType {
    const { tokens } = this;
    // Feathub's types are Python names.
    tokens.accept("FEATHUB", ".", "COMMON", ".");
    tokens.accept("TYPES", ".");
    if (tokens.accept("ARRAY") || tokens.accept("VECTORTYPE")) {
      return this.enclosed(() => ({ sort: "array", element: this.parseType(depth + 1) }));
    }
    if (tokens.accept("MAP") || tokens.accept("MAPTYPE")) {
      return this.enclosed(() => {
        const key = this.parseType(depth + 1);
        tokens.expect(",");
        return { sort: "map", key, value: this.parseType(depth + 1) };
      });
    }
    if (!tokens.accept("ROW") && !tokens.accept("STRUCT")) return this.parseScalarType();
    return this.enclosed(() => {
      const columns: RequestedColumn[] = [];
      if (/^[>)]/.test(tokens.current)) return { sort: "row", columns };
      do columns.push(this.parseColumn(depth));
      while (tokens.accept(","));
      return { sort: "row", columns };
    });
  }

  private parseScalarType(): ColumnType {
    const { tokens } = this;
    if (!/^\w/.test(tokens.current)) tokens.refuse("a type");
    const given = tokens.next();
    const [, word, vector] = /^(.*?)(VECTOR)?$/.exec(given.toUpperCase()) as RegExpExecArray;
    let name = SCALAR_NAMES.get(word);
    if (name === undefined) {
      const hint = suggest(given, [...SCALAR_NAMES.keys(), "ARRAY", "MAP", "ROW", "STRUCT"]);
      throw new ProtoshiftError("COLUMN_MISMATCH", `No Protobuf field has the type ${quote(given)}.`, {
        hint,
      });
    }
    if (name === "DOUBLE") tokens.accept("PRECISION");
    if (name === "INTERVAL") {
      do this.parseIntervalUnit();
      while (tokens.accept("TO"));
    }
    const sizes = this.parseSizes();
    if (name.startsWith("TIME") && !tokens.accept("WITH", "LOCAL", "TIME", "ZONE"))
      tokens.accept("WITHOUT", "TIME", "ZONE");
    if (name === "DECIMAL") name = `DECIMAL(${sizes[0] ?? 10},${sizes[1] ?? 0})`;
    const scalar = { sort: "scalar", name } as const;
    return vector ? { sort: "array", element: scalar } : scalar;
  }

  private parseIntervalUnit(): void {
    if (!INTERVAL_UNITS.some((unit) => this.tokens.accept(unit)))
      this.tokens.refuse(INTERVAL_UNITS.join(" or "));
    this.parseSizes();
  }

  private parseSizes(): number[] {
    const { tokens } = this;
    const sizes: number[] = [];
    if (!tokens.accept("(")) return sizes;
    do sizes.push(/^\d+$/.test(tokens.current) ? Number(tokens.next()) : tokens.refuse("a number"));
    while (tokens.accept(","));
    tokens.expect(")");
    return sizes;
  }

  private enclosed<Inner>(parseInner: () => Inner): Inner {
    const closer = this.tokens.current === "(" ? ")" : ">";
    this.tokens.expect(closer === ")" ? "(" : "<");
    const inner = parseInner();
    this.tokens.expect(closer);
    return inner;
  }
}
