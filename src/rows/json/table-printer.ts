/** Prints a table's rows as JSON objects. Every value keeps all its digits. */

import { isUtf8 } from "node:buffer";
import { floatJson } from "../../codec/index.js";
import { DATE, TIME } from "../../codec/logical/dates.js";
import { formatDecimal } from "../../codec/logical/decimals.js";
import { viewOf } from "../../common/byte-buffer.js";
import { ProtoshiftError } from "../../common/errors.js";
import { countGrowth } from "../../common/growth-guard.js";
import { type Limits, limitExceeded } from "../../common/limits.js";
import {
  bigIntAt,
  bytesAt,
  type Column,
  type Table,
  tableAsStruct,
  type Vector,
  widthOf,
} from "../../common/table.js";

/** Gives the JSON of the value at an index of one vector. */
type Printer = (index: number) => string;

/** Printing is some times slower than the codec, so less of it may run on the thread that serves requests. */
const GROWTH = 8;

const NANOS_PER_DAY = 86_400_000_000_000n;

/** Past this many days from 1970, the calendar's arithmetic would not be exact. */
const MAX_DAYS = 10n ** 11n;

/**
 * What prints a row. Each value of the column `own` that is not null is replaced by the next of `values`. It throws
 * INVALID_VALUE for a value that JSON cannot hold.
 */
export function rowPrinterOf(
  table: Table,
  own: Column,
  limits: Limits,
): (row: number, values: string[]) => string {
  let rowLength = 0;
  let ownValues: Iterator<string>;
  const printOwn: Printer = () => ownValues.next().value;

  /** Column names are repeated for each element, so a small table can give a huge row. */
  function counted(text: string): string {
    countGrowth(GROWTH * text.length);
    rowLength += text.length + 1;
    if (rowLength > limits.jsonBytes) throw limitExceeded("jsonBytes", limits);
    return text;
  }

  function printerOf(column: Column, vector: Vector, path: string): Printer {
    const { valid } = vector;
    const print = column === own ? printOwn : presentPrinterOf(column, vector, path);
    return valid ? (index) => (valid[index] === 0 ? counted("null") : print(index)) : print;
  }

  function presentPrinterOf(column: Column, vector: Vector, path: string): Printer {
    const { type, children } = column;
    const inner = children.map((child, place) =>
      printerOf(
        child,
        vector.children[place],
        type.id !== "struct" ? path : path ? `${path}.${child.name}` : child.name,
      ),
    );
    if (type.id === "struct") {
      const keys = children.map(({ name }) => `${JSON.stringify(name)}:`);
      return (index) =>
        `${counted("{")}${inner.map((print, place) => counted(keys[place]) + print(index)).join()}}`;
    }
    if (type.id === "list") return (index) => `${counted("[")}${itemsAt(vector, index, inner[0])}]`;
    if (type.id === "map") {
      const printEntry: Printer = (entry) => `${asKey(inner[0](entry))}:${inner[1](entry)}`;
      return (index) => `${counted("{")}${itemsAt(vector, index, printEntry)}}`;
    }
    const print = scalarPrinterOf(column, vector);
    return (index) => {
      const json = print(index);
      if (json !== undefined) return counted(json);
      const detail =
        type.id === "string" ? "The string is not valid UTF-8." : `The ${type.id} is out of range.`;
      throw new ProtoshiftError("INVALID_VALUE", detail, { path });
    };
  }

  const rows = tableAsStruct(table);
  const print = printerOf(rows.column, rows.vector, "");
  return (row, values) => {
    ownValues = values.values();
    rowLength = 0;
    return print(row);
  };
}

function itemsAt({ offsets }: Vector, index: number, print: Printer): string {
  const items: string[] = [];
  for (let item = offsets[index]; item < offsets[index + 1]; item++) items.push(print(item));
  return items.join();
}

function asKey(json: string): string {
  return json[0] === '"' ? json : JSON.stringify(json);
}

/** Its result is undefined for a value that JSON cannot hold. */
function scalarPrinterOf(column: Column, vector: Vector): (index: number) => string | undefined {
  const { type } = column;
  const view = viewOf(vector.values);
  const width = widthOf(type);
  const integerAt = (index: number): bigint => {
    if (width === 8)
      return type.id === "uint" ? view.getBigUint64(8 * index, true) : view.getBigInt64(8 * index, true);
    if (width === 4 && type.id !== "uint") return BigInt(view.getInt32(4 * index, true));
    return bigIntAt(vector.values, index * width, width, type.id !== "uint");
  };
  const nanosAt = (index: number, digits: number): bigint => integerAt(index) * 10n ** BigInt(9 - digits);
  switch (type.id) {
    case "bool":
      return (index) => `${vector.values[index] !== 0}`;
    case "int":
    case "uint":
      return (index) => `${integerAt(index)}`;
    case "decimal":
      return (index) => formatDecimal(integerAt(index), type.scale);
    case "float":
      return (index) =>
        floatJson(
          width === 8 ? view.getFloat64(8 * index, true) : view.getFloat32(4 * index, true),
          width === 8,
        );
    case "string":
      return (index) => {
        const bytes = bytesAt(column, vector, index);
        return isUtf8(bytes) ? JSON.stringify(bytes.toString()) : undefined;
      };
    case "binary":
    case "fixed":
      return (index) => `"${bytesAt(column, vector, index).toString("base64")}"`;
    case "date":
      return (index) => `"${DATE.format(integerAt(index))}"`;
    case "time":
      return (index) => timeJson(nanosAt(index, type.digits));
    case "timestamp":
      return (index) => timestampJson(nanosAt(index, type.digits), type.zone ? "Z" : "");
    case "duration":
      return (index) =>
        `"${formatDecimal(nanosAt(index, type.digits), 9).replace(/(\.000000|000)?000$/, "")}s"`;
    default:
      return () => "null";
  }
}

/** The end of a day is 24:00:00, as in PostgreSQL. */
function timeJson(nanos: bigint): string | undefined {
  return nanos >= 0n && nanos <= NANOS_PER_DAY ? `"${TIME.format(nanos)}"` : undefined;
}

function timestampJson(nanos: bigint, zone: string): string | undefined {
  const sinceMidnight = ((nanos % NANOS_PER_DAY) + NANOS_PER_DAY) % NANOS_PER_DAY;
  const days = (nanos - sinceMidnight) / NANOS_PER_DAY;
  if (days > MAX_DAYS || days < -MAX_DAYS) return undefined;
  return `"${DATE.format(days)}T${TIME.format(sinceMidnight)}${zone}"`;
}
