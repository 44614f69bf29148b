/** Finds Confluent's header among a record's own Kafka headers, as kcat, rpk, AWS Lambda and Spark hold them. */
import type { Limits } from "../common/limits.js";
import { type BadRecord, malformed } from "../common/records.js";
import { bytesAt, type Column, type Vector } from "../common/table.js";
import { BASE64 } from "../payload/encodings/base64.js";
import { HEX } from "../payload/encodings/hex.js";
import { LATIN1 } from "../payload/encodings/latin1.js";
import { headerApart } from "../payload/headers/confluent.js";
import type { HeaderFormat } from "../payload/headers/header.js";
import { rawBytesOf } from "./cells.js";

/** Undefined if the record has no such header. Of several, the last counts. */
type Found = HeaderFormat | BadRecord | undefined;

/** The name of the Kafka header that may have a cell's schema. Undefined unless the cells are Confluent's. */
export function schemaHeaderName({
  header,
  dataColumn,
}: {
  header: string;
  dataColumn: string;
}): string | undefined {
  if (header !== "confluent") return undefined;
  return /(^|\.)key$/i.test(dataColumn) ? "__key_schema_id" : "__value_schema_id";
}

function headerOf(name: string, readings: (Buffer | undefined)[]): Found {
  return headerApart(readings) ?? malformed(`The Kafka header ${name} does not hold a schema's id or GUID.`);
}

export function headerInJson(json: Buffer, name: string, limits: Limits): Found {
  if (!json.includes(name)) return undefined;
  const headers: unknown[] = [JSON.parse(json.toString("latin1"))].flat();
  const value = headers
    .map((entry, place) => {
      if (typeof entry === "string")
        return place % 2 === 0 && entry === name ? headers[place + 1] : undefined;
      return Object(entry).key === name ? Object(entry).value : Object(entry)[name];
    })
    .findLast((found) => found !== undefined && found !== null);
  if (value === undefined) return undefined;
  const bytes = Array.isArray(value)
    ? Buffer.from(value)
    : rawBytesOf(typeof value === "string" ? value : "");
  return headerOf(name, [
    bytes,
    LATIN1.tryDecode(bytes, limits),
    HEX.tryDecode(bytes),
    BASE64.tryDecode(bytes),
  ]);
}

/** The column is a map, or a list of structs with a key and a value. */
export function headerInTable(column: Column, vector: Vector, row: number, name: string): Found {
  const [entry, entries] =
    column.type.id === "list" ? [column.children[0], vector.children[0]] : [column, vector];
  const isBytes = ({ type }: Column): boolean => type.id === "string" || type.id === "binary";
  if (entry.children.length !== 2 || !entry.children.every(isBytes) || vector.valid?.[row] === 0)
    return undefined;
  for (let index = vector.offsets[row + 1] - 1; index >= vector.offsets[row]; index--) {
    const [key, value] = entry.children.map((part, place) => bytesAt(part, entries.children[place], index));
    if (key.toString() === name) return headerOf(name, [value]);
  }
  return undefined;
}
