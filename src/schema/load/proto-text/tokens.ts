/** The tokens of `.proto` text, from protobufjs's tokenizer. */
import { isUtf8 } from "node:buffer";
import protobuf from "protobufjs";
import { type ProtoshiftError, quote } from "../../../common/errors.js";
import { declaredLines, invalidSchema } from "../../invalid.js";
import { IDENTIFIER } from "../../link/symbols.js";
import type { PartCounter } from "../part-counter.js";
import { simplify } from "./simplify.js";

const DOTTED_NAME = /^\.?[A-Za-z_]\w*(\.[A-Za-z_]\w*)*$/;
const MAX_NAME_LENGTH = 2048;

/** The tokens of a plain field: `int32 a = 1;`. */
const TOKENS_PER_PART = 5;

export class Tokens {
  /** The token at hand: a word, a punctuation mark, a quote for a string, or "" at the end. */
  current = "";
  line = 1;
  private previousLine = 1;
  /** The bytes of the string at hand, one to a character. */
  private literal = "";
  private readonly tokenizer: protobuf.ITokenizerHandle;

  constructor(
    source: Buffer,
    readonly fileName: string,
    private readonly counter: PartCounter,
    /** The text is from a schema registry: see loose.ts. */
    readonly isLoose = false,
  ) {
    // Read as Latin-1, a string's characters are its bytes, whether they were escaped or not.
    this.tokenizer = protobuf.tokenize(simplify(source.toString("latin1"), fileName), false);
    this.next();
  }

  next(): string {
    const { current, tokenizer } = this;
    this.counter.add(1 / TOKENS_PER_PART);
    this.previousLine = this.line;
    this.current = tokenizer.next() ?? "";
    if (this.current !== "") this.line = tokenizer.line;
    if (this.current === '"' || this.current === "'") {
      this.current = '"';
      this.literal = tokenizer.next() as string;
      tokenizer.next();
    }
    return current;
  }

  /** The token after the one at hand, which must not be a string. */
  peek(): string {
    return this.tokenizer.peek() ?? "";
  }

  at(token: string): boolean {
    return this.current === token;
  }

  accept(token: string): boolean {
    if (this.current !== token) return false;
    this.next();
    return true;
  }

  expect(token: string): void {
    if (this.accept(token)) return;
    // A missing semicolon belongs to the line that lacks it.
    throw this.unexpected(quote(token), token === ";" ? this.previousLine : this.line);
  }

  /** Calls `parseStatement` for each statement between braces. */
  block(parseStatement: () => void): void {
    this.expect("{");
    while (!this.accept("}")) {
      if (this.at("")) throw this.unexpected('"}"');
      if (!this.accept(";")) parseStatement();
    }
  }

  identifier(what: string): string {
    if (!IDENTIFIER.test(this.current)) throw this.unexpected(what);
    return this.next();
  }

  /** A name with dots, which may have space around them. */
  dottedName(what: string): string {
    if (!/^[\w.]+$/.test(this.current)) throw this.unexpected(what);
    let name = this.next();
    while (
      (name.endsWith(".") || this.current.startsWith(".")) &&
      !this.at("") &&
      name.length < MAX_NAME_LENGTH
    ) {
      name += this.next();
    }
    if (name.length >= MAX_NAME_LENGTH || !DOTTED_NAME.test(name)) {
      throw this.invalid(`Expected ${what}, found ${quote(name)}.`, this.previousLine);
    }
    return name;
  }

  /** A word with its sign, if it has one. */
  signedWord(what: string): string {
    const sign = this.accept("-") ? "-" : "";
    if (!/^[\w.+-]+$/.test(this.current)) throw this.unexpected(what);
    return sign + this.next();
  }

  int32(what: string): number {
    const word = this.signedWord(what);
    const value = integerOf(word);
    if (value !== undefined && value === BigInt.asIntN(32, value)) return Number(value);
    throw this.invalid(`Expected ${what}, found ${quote(word)}.`, this.previousLine);
  }

  /** One string, or several in a row, which are joined. */
  bytes(): Buffer {
    if (!this.at('"')) throw this.unexpected("a string");
    let joined = "";
    for (; this.at('"'); this.next()) joined += this.literal;
    return Buffer.from(joined, "latin1");
  }

  text(): string {
    const bytes = this.bytes();
    if (!isUtf8(bytes)) {
      throw this.invalid("A string is not valid UTF-8. Save the file as UTF-8.", this.previousLine);
    }
    return bytes.toString();
  }

  /** Remembers the line at hand for errors that linking finds in this part. */
  declare<Part extends object>(part: Part): Part {
    declaredLines.set(part, this.previousLine);
    return part;
  }

  unexpected(expected: string, line = this.line): ProtoshiftError {
    const found = this.at("") ? "the end of the file" : this.at('"') ? "a string" : quote(this.current);
    return this.invalid(`Expected ${expected}, found ${found}.`, line);
  }

  invalid(detail: string, line = this.line, hint?: string): ProtoshiftError {
    return invalidSchema(this.fileName, detail, line, hint);
  }
}

/** A decimal, hex or octal literal. */
export function integerOf(word: string): bigint | undefined {
  const match = /^(-?)(?:(0[xX][0-9a-fA-F]{1,40}|[1-9]\d{0,40})|0([0-7]{0,40}))$/.exec(word);
  if (match === null) return undefined;
  const magnitude = BigInt(match[2] ?? `0o0${match[3]}`);
  return match[1] === "-" ? -magnitude : magnitude;
}
