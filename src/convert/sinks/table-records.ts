/** Under `data.column`: writes the records as a table, with a new column in place of their cells. */

import { structAsTable, type Values } from "../../common/table.js";
import type { Cell, ColumnSource, Item, SinkKind } from "../interfaces.js";
import type { Pass } from "../pass.js";
import { type MessageRows, writeTable } from "./table.js";

/** The new values of the cells, as they are made. */
export interface CellValues {
  /** Returns the index of the cell's value, -1 for a null, or undefined if the mode has dropped its one message. */
  add(messages: Iterable<Item>, cell: Cell): number | undefined;
  /** The values of all the cells of a table, at one go. Undefined, with nothing done, if they must be taken one by one. */
  ofColumn(located: NonNullable<ColumnSource["located"]>): Values | undefined;
  /** The values are good only during the call. */
  finish(use: (values: Values) => void): void;
  readonly messages?: MessageRows;
}

export function inTable(createValues: (pass: Pass) => CellValues): SinkKind {
  return {
    open(pass, { output, table }, opened) {
      const source = opened as ColumnSource;
      const values = createValues(pass);
      let indexes: number[] = [];
      let wholeColumn: Values | undefined;

      function write(rows: Values): void {
        writeTable(
          pass,
          structAsTable(rows),
          { messages: values.messages?.ownShape, inferred: source.inferred },
          output,
        );
      }

      return {
        addBatch(from) {
          wholeColumn = from === 0 && source.located ? values.ofColumn(source.located) : undefined;
          if (wholeColumn) pass.result.summary.records += table?.length ?? 0;
          return wholeColumn !== undefined;
        },
        add(messages, cell) {
          const index = values.add(messages, cell);
          indexes.push(index ?? -1);
          return index !== undefined;
        },
        endRecord(isKept) {
          const fault = isKept ? source.keep(indexes) : undefined;
          indexes = [];
          return fault;
        },
        addNull: () => source.keepNull?.(),
        isFull: () => source.isFull === true || values.messages?.builder?.isFull === true,
        lacksColumns: () => values.messages !== undefined && values.messages.builder === undefined,
        finish() {
          if (wholeColumn && source.located) write(source.located.replacedBy(wholeColumn));
          else values.finish((cells) => write(source.toTable(cells)));
        },
      };
    },
  };
}
