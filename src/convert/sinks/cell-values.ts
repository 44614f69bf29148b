/** The columns that take the place of a table's cells: structs for decode, and payloads for encode. */

import { addFieldCounts, Counts, TableBuilder } from "../../codec/index.js";
import { ByteBuffer, NO_BYTES } from "../../common/byte-buffer.js";
import { unlessRefused } from "../../common/errors.js";
import { allocateCounted, countGrowth } from "../../common/growth-guard.js";
import { Records } from "../../common/records.js";
import { columnOf, DUMMY_COLUMN, tableAsStruct, type Vector, vectorOf } from "../../common/table.js";
import { detached, take } from "../../common/vectors.js";
import type { Pass } from "../pass.js";
import { payloadOf, payloadOfCell } from "./protobuf.js";
import { MessageRows } from "./table.js";
import type { CellValues } from "./table-records.js";

export function messageColumn(pass: Pass): CellValues {
  const { converter, result } = pass;
  const { stack, limits } = converter;
  const messages = new MessageRows(pass);
  // Under a framing of many records: each element's row or -1, and where each list ends.
  const elements: number[] = [];
  const ends = [0];
  return {
    messages,

    add(items, { isList }) {
      if (!isList) {
        const [message] = items;
        return message && messages.add(message);
      }
      for (const item of items) {
        const row = messages.add(item);
        if (row !== undefined) elements.push(row);
      }
      return ends.push(elements.length) - 2;
    },

    ofColumn({ column, vector, rows }) {
      const { builder } = messages;
      const isBare = converter.isPlain && stack.readingStages.length === 0 && !stack.framing.hasMany;
      if (builder === undefined || !isBare || column.type.id !== "binary") return undefined;
      const records = new Records();
      records.data.writeBytes(vector.values);
      const places = new Int32Array(vector.length).fill(-1);
      for (let index = 0; index < rows.length; index++) {
        if (rows[index] < 0) continue;
        places[index] = records.count;
        records.addBounds(vector.offsets[index], vector.offsets[index + 1]);
      }
      const counts = new Counts();
      unlessRefused(() => builder.addRecords(converter.plan, records, 0, counts));
      const values = builder.finish((table) => {
        if (table.length < records.count || counts.malformed > 0) return undefined;
        const { column, vector } = tableAsStruct(table);
        return {
          column,
          vector:
            table.length === rows.length ? detached(vector) : take(column, vector, places, allocateCounted),
        };
      });
      if (values) addFieldCounts(result.summary, counts);
      else messages.builder = TableBuilder.of(builder.columns, limits);
      return values;
    },

    finish(use) {
      // No record has shown a type.
      messages.builder ??= TableBuilder.of([columnOf(DUMMY_COLUMN, { id: "string" })], limits);
      messages.builder.finish((table) => {
        const { column, vector } = tableAsStruct(table, "item");
        if (!stack.framing.hasMany) return use({ column, vector });
        const items = take(column, vector, Int32Array.from(elements), allocateCounted);
        use({
          column: columnOf("", { id: "list" }, [column]),
          vector: vectorOf(ends.length - 1, { offsets: Int32Array.from(ends), children: [items] }),
        });
      });
    },
  };
}

export function payloadColumn(pass: Pass): CellValues {
  const { converter } = pass;
  const column = columnOf("", { id: converter.stack.isText ? "string" : "binary" });
  const payloads = new ByteBuffer();
  const ends = [0];

  function append(payload: Buffer): number {
    countGrowth(payload.length);
    payloads.writeBytes(payload);
    return ends.push(payloads.length) - 2;
  }
  const vectorOfPayloads = (valid?: Uint8Array): Vector =>
    vectorOf(ends.length - 1, { valid, offsets: Int32Array.from(ends), values: payloads.written() });

  return {
    add(messages, cell) {
      const payload = payloadOfCell(pass, messages, cell);
      return payload && append(payload);
    },

    ofColumn({ encoder, rows }) {
      if (converter.stack.framing.hasMany) return undefined;
      const [counts, messages] = [new Counts(), new Records()];
      for (; counts.records < rows.length; messages.clear()) {
        const first = counts.records;
        unlessRefused(() => encoder?.addRows(first, messages, counts));
        if (counts.records === first || counts.malformed > 0) {
          payloads.clear();
          ends.length = 1;
          return undefined;
        }
        for (let index = 0; index < messages.count; index++)
          append(
            rows[first + index] < 0 ? NO_BYTES : payloadOf(converter, messages.frameAt(index) as Buffer),
          );
      }
      return { column, vector: vectorOfPayloads(Uint8Array.from(rows, (row) => Number(row >= 0))) };
    },

    finish: (use) => use({ column, vector: vectorOfPayloads() }),
  };
}
