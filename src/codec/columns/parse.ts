/** Reads the text of `columns`: names and paths, with types as Flink, Spark or Feathub write them. */
import { ProtoshiftError, quote } from "../../common/errors.js";
import { suggest } from "../../common/suggest.js";

export interface Column {
  path: string[];
  type?: ColumnType;
}

export type ColumnType =
  | { sort: "scalar"; name: string }
  | { sort: "array"; element: ColumnType }
  | { sort: "map"; key: ColumnType; value: ColumnType }
  | { sort: "row"; columns: Column[] };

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
    STRING: ["VARCHAR", "CHAR"],
    BYTES: ["BINARY", "VARBINARY"],
    TIMESTAMP: ["TIMESTAMP_LTZ"],
    INTERVAL: [],
  }).flatMap(([name, others]) => [name, ...others].map((spelling) => [spelling, name])),
);

const TOKEN = /\s*(`[^`]*(?:``[^`]*)*`|'[^']*(?:''[^']*)*'|\w+|\S)/y;
const MAX_DEPTH = 500;

/** The columns in their order; none for blank text. */
export function parseColumns(text: string): Column[] {
  return text.trim() === "" ? [] : new ColumnParser(text).parseAll();
}

class ColumnParser {
  /** The token at hand, or "" at the end. */
  private token = "";
  private end = 0;

  constructor(private readonly text: string) {
    this.advance();
  }

  parseAll(): Column[] {
    const columns = this.parseList(0);
    if (this.token !== "") this.refuse("a comma");
    return columns;
  }

  private parseList(depth: number): Column[] {
    const columns: Column[] = [];
    do columns.push(this.parseColumn(depth));
    while (this.accept(","));
    return columns;
  }

  private parseColumn(depth: number): Column {
    const path = [this.parseName()];
    while (this.accept(".")) path.push(this.parseName());
    const isTyped = this.accept(":") || /^\w/.test(this.token);
    const type = isTyped ? this.parseType(depth + path.length) : undefined;
    if (this.accept("COMMENT") || this.token.startsWith("'")) {
      if (!this.token.startsWith("'")) this.refuse("a comment in quotes");
      this.advance();
    }
    if (depth + path.length > MAX_DEPTH) this.refuse("less nesting");
    return { path, type };
  }

  private parseName(): string {
    if (/^`.*`$/s.test(this.token)) return this.advance().slice(1, -1).replaceAll("``", "`");
    return /^\w/.test(this.token) ? this.advance() : this.refuse("a column name");
  }

  private parseType(depth: number): ColumnType {
    if (depth > MAX_DEPTH) this.refuse("less nesting");
    const type = this.parseBareType(depth);
    if (this.accept("NOT")) this.expect("NULL");
    else this.accept("NULL");
    return type;
  }

  private parseBareType(depth: number): ColumnType {
    if (this.accept("ARRAY")) {
      return this.enclosed(() => ({ sort: "array", element: this.parseType(depth + 1) }));
    }
    if (this.accept("MAP")) {
      return this.enclosed(() => {
        const key = this.parseType(depth + 1);
        this.expect(",");
        return { sort: "map", key, value: this.parseType(depth + 1) };
      });
    }
    if (this.accept("ROW") || this.accept("STRUCT")) {
      return this.enclosed(() => ({
        sort: "row",
        columns: /^[>)]/.test(this.token) ? [] : this.parseList(depth),
      }));
    }
    return this.parseScalarType();
  }

  private parseScalarType(): ColumnType {
    if (!/^\w/.test(this.token)) this.refuse("a type");
    const given = this.advance();
    const [, spelling, vector] = /^(.*?)(VECTOR)?$/.exec(given.toUpperCase()) as RegExpExecArray;
    let name = SCALAR_NAMES.get(spelling);
    if (name === undefined) {
      const hint = suggest(given, [...SCALAR_NAMES.keys(), "ARRAY", "MAP", "ROW", "STRUCT"]);
      throw new ProtoshiftError("COLUMN_MISMATCH", `No Protobuf field has the type ${quote(given)}.`, {
        hint,
      });
    }
    if (name === "DOUBLE") this.accept("PRECISION");
    if (name === "INTERVAL") for (const word of ["DAY", "TO", "SECOND"]) this.expect(word);
    const sizes = this.token === "(" ? this.enclosed(() => this.parseSizes()) : [];
    if (name === "DECIMAL") name = `DECIMAL(${sizes[0] ?? 10},${sizes[1] ?? 0})`;
    const scalar = { sort: "scalar", name } as const;
    return vector ? { sort: "array", element: scalar } : scalar;
  }

  private parseSizes(): number[] {
    const sizes: number[] = [];
    do sizes.push(/^\d+$/.test(this.token) ? Number(this.advance()) : this.refuse("a number"));
    while (this.accept(","));
    return sizes;
  }

  private enclosed<Inner>(parseInner: () => Inner): Inner {
    const closer = this.token === "(" ? ")" : ">";
    this.expect(closer === ")" ? "(" : "<");
    const inner = parseInner();
    this.expect(closer);
    return inner;
  }

  private advance(): string {
    const { token } = this;
    TOKEN.lastIndex = this.end;
    this.token = TOKEN.exec(this.text)?.[1] ?? "";
    this.end = this.token === "" ? this.text.length : TOKEN.lastIndex;
    return token;
  }

  private accept(word: string): boolean {
    if (this.token.toUpperCase() !== word) return false;
    this.advance();
    return true;
  }

  private expect(word: string): void {
    if (!this.accept(word)) this.refuse(quote(word));
  }

  private refuse(expected: string): never {
    const found = this.token === "" ? "the end" : quote(this.token);
    const place = this.end - this.token.length + 1;
    throw new ProtoshiftError(
      "INVALID_OPTION",
      `columns: expected ${expected} at character ${place}, found ${found}.`,
    );
  }
}
