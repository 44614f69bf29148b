/** Under `data.column`: writes the records as JSON, each with new values in its cells. */

import { ByteBuffer } from "../../common/byte-buffer.js";
import { Char } from "../../common/chars.js";
import { ProtoshiftError } from "../../common/errors.js";
import { limitExceeded } from "../../common/limits.js";
import { payloadAsJson } from "../../rows/cells.js";
import type { Cell, ColumnSource, Item, SinkKind } from "../interfaces.js";
import type { Pass } from "../pass.js";
import { printMessage, separatorOf } from "./json.js";
import { payloadOfCell } from "./protobuf.js";

/** The JSON of a cell. Undefined if the cell had one message, and the mode has dropped it. */
type CellPrinter = (pass: Pass, messages: Iterable<Item>, cell: Cell) => string | undefined;

export function inJsonRecords(printCell: CellPrinter): SinkKind {
  return {
    open(pass, { output }, source) {
      const { limits } = pass.converter;
      const separator = separatorOf(pass.job);
      let values: string[] = [];
      let length = 0;

      function writeRecord(print: () => ProtoshiftError | undefined): ProtoshiftError | undefined {
        const start = output.length;
        if (separator === "comma") output.writeByte(Char.Comma);
        const opened = output.length;
        // Until the record is whole, the output must end with the record before it.
        try {
          return print();
        } finally {
          if (output.length === opened) output.length = start;
          else if (separator === "line") output.writeByte(Char.LineFeed);
        }
      }

      return {
        add(messages, cell) {
          const json = printCell(pass, messages, cell);
          length += json?.length ?? 0;
          if (length > limits.jsonBytes) throw limitExceeded("jsonBytes", limits);
          values.push(json ?? "null");
          return json !== undefined;
        },
        endRecord(isKept) {
          const fault = isKept
            ? writeRecord(() => (source as ColumnSource).print(values, output))
            : undefined;
          values = [];
          length = 0;
          return fault;
        },
        addNull: () => void writeRecord(() => void output.writeText("null")),
      };
    },
  };
}

const printed = new ByteBuffer();

export const jsonOfMessages: CellPrinter = (pass, messages, { isList }) => {
  const { limits } = pass.converter;
  printed.clear();
  for (const message of messages) {
    printMessage(pass, message, "comma", printed);
    if (printed.length > limits.jsonBytes) throw limitExceeded("jsonBytes", limits);
  }
  const json = printed.bytes.toString("utf8", 1, printed.length);
  return isList ? `[${json}]` : json || undefined;
};

export const jsonOfPayload: CellPrinter = (pass, messages, cell) => {
  const { stack, options } = pass.converter;
  const payload = payloadOfCell(pass, messages, cell);
  const json = payload && payloadAsJson(payload, stack.isText, options);
  if (payload === undefined || json !== undefined) return json;
  throw new ProtoshiftError(
    "INVALID_OPTION",
    "The bytes are not UTF-8, so under encoding=binary no string can hold them.",
  );
};
