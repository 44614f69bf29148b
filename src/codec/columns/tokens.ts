import { ProtoshiftError, quote } from "../../common/errors.js";

const COMMENT = String.raw`--[^\n]*|/\*[^]*?(?:\*/|$)`;
const NAME = "`[^`]*(?:``[^`]*)*`";
const STANDARD_STRING = `'[^']*(?:''[^']*)*'|"[^"]*(?:""[^"]*)*"`;
const ESCAPING_STRING = String.raw`'[^'\\]*(?:(?:''|\\[^])[^'\\]*)*'|"[^"\\]*(?:\\[^][^"\\]*)*"`;

/** The words, names, strings and marks of SQL text, without its comments. */
export class SqlTokens {
  private readonly tokens: { text: string; start: number }[] = [];
  private index = 0;

  /** Spark lets a backslash escape a quote in a string. Flink and standard SQL do not. */
  constructor(
    private readonly source: string,
    hasBackslashEscapes: boolean,
  ) {
    const pattern = new RegExp(
      `${COMMENT}|(${NAME}|${hasBackslashEscapes ? ESCAPING_STRING : STANDARD_STRING}|\\w+|\\S)`,
      "g",
    );
    for (const { 1: text, index: start } of source.matchAll(pattern))
      if (text) this.tokens.push({ text, start });
  }

  /** The token at hand, or "" at the end. */
  get current(): string {
    return this.tokens[this.index]?.text ?? "";
  }

  /** The token so many places ahead, in upper case. */
  peek(ahead: number): string {
    return this.tokens[this.index + ahead]?.text.toUpperCase() ?? "";
  }

  next(): string {
    const { current } = this;
    this.index++;
    return current;
  }

  /** Passes these words, if they all come next. */
  accept(...words: string[]): boolean {
    if (words.some((word, ahead) => this.peek(ahead) !== word)) return false;
    this.index += words.length;
    return true;
  }

  expect(word: string): void {
    if (!this.accept(word)) this.refuse(quote(word));
  }

  /** The tokens up to the next comma or unmatched closer that lie outside the brackets, in upper case. It passes none. */
  restOfEntry(openers: string, closers: string): { outer: string[]; length: number } {
    const outer: string[] = [];
    let length = 0;
    for (let depth = 0; this.peek(length) !== ""; length++) {
      const token = this.peek(length);
      if (depth === 0 && (token === "," || closers.includes(token))) break;
      if (depth === 0) outer.push(token);
      depth += Number(openers.includes(token)) - Number(closers.includes(token));
    }
    return { outer, length };
  }

  skip(count: number): void {
    this.index += count;
  }

  refuse(expected: string): never {
    const found = this.current === "" ? "the end" : quote(this.current);
    const place = (this.tokens[this.index]?.start ?? this.source.length) + 1;
    throw new ProtoshiftError(
      "INVALID_OPTION",
      `columns: expected ${expected} at character ${place}, found ${found}.`,
    );
  }
}
