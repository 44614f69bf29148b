/** The types that a column of JSON or CSV values can have in a table. A value has a type only if that keeps it exactly. */
import type { ValueType } from "../../common/table.js";
import { isNullCell } from "../cells.js";

export type Scalar = boolean | bigint | number | string;

interface ScalarType {
  type: ValueType;
  /** What it holds, for an error. */
  holds: string;
  /** The value for some JSON, or for the text of a CSV cell. Undefined if the type cannot hold it. */
  read(text: string, isCsv: boolean): Scalar | undefined;
}

const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:e[+-]?\d+)?$/i;
const INTEGER = /^(?:0|-?[1-9]\d{0,18})$/;

/** No printer of doubles writes more digits, so a longer number is a decimal of another kind. */
const MAX_DOUBLE_DIGITS = 17;

/** A column has the first of these that holds all its values. */
export const SCALAR_TYPES = {
  bool: {
    type: { id: "bool" },
    holds: "booleans",
    read: (text) => (text === "true" ? true : text === "false" ? false : undefined),
  },
  int: { type: { id: "int", bytes: 8 }, holds: "integers of 64 bits", read: readInteger },
  float: { type: { id: "float", bytes: 8 }, holds: "doubles", read: readDouble },
  string: {
    type: { id: "string" },
    holds: "strings",
    read: (text, isCsv) => (isCsv ? text : readString(text)),
  },
  json: {
    type: { id: "string" },
    holds: "JSON text",
    read: (text, isCsv) => (isCsv ? JSON.stringify(text) : text),
  },
} satisfies Record<string, ScalarType>;

export type ScalarName = keyof typeof SCALAR_TYPES;

/** Null for a null, and undefined for a value that the type cannot hold. A CSV cell comes as a JSON string. */
export function readScalar(name: ScalarName, json: string, isCsv: boolean): Scalar | null | undefined {
  if (json === "null") return null;
  const text = isCsv ? (readString(json) as string) : json;
  // In a column of text, an empty cell or the word NULL may be a value.
  return isCsv && name !== "string" && isNullCell(text) ? null : SCALAR_TYPES[name].read(text, isCsv);
}

function readInteger(text: string): bigint | undefined {
  const value = INTEGER.test(text) ? BigInt(text) : undefined;
  return value === undefined || BigInt.asIntN(64, value) === value ? value : undefined;
}

/** A double keeps a number if it has the same digits when it is printed with as many, or with as few as it needs. */
function readDouble(text: string): number | undefined {
  const value = NUMBER.test(text) ? Number(text) : Number.NaN;
  if (!Number.isFinite(value)) return undefined;
  if (`${value}` === text && Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value;
  // A large integer is mostly an id, whose every digit counts.
  if (/^-?\d+$/.test(text)) return BigInt(text) === BigInt(value) ? value : undefined;
  const digits = digitsOf(text);
  if (digits.length > MAX_DOUBLE_DIGITS) return undefined;
  return [`${value}`, value.toExponential(Math.max(0, digits.length - 1))].some(
    (printed) => digitsOf(printed) === digits,
  )
    ? value
    : undefined;
}

/** A number's significant digits. */
function digitsOf(number: string): string {
  const digits = number.replace(/e.*|\D/gi, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(0, end).replace(/^0+/, "");
}

function readString(json: string): string | undefined {
  if (json[0] !== '"') return undefined;
  if (!json.includes("\\")) return json.slice(1, -1);
  const text: string = JSON.parse(json);
  return isUnicode(text) ? text : undefined;
}

/** JSON can escape half of a surrogate pair, which UTF-8 cannot hold. */
export function isUnicode(text: string): boolean {
  return !/\p{Cs}/u.test(text);
}
