/** The codec's operations. Each is synchronous and whole: its working memory is never seen outside. */
export { addFieldCounts, Counts, countMalformed, MAX_LISTED_RECORDS } from "./counts.js";
export { floatJson } from "./decimal.js";
export {
  decodeInto,
  decodeMessage,
  decodeRecords,
  fitOf,
  type PlannedRecord,
  type Separator,
} from "./decode/operations.js";
export { shapeOf, TableBuilder, type TableShape } from "./decode-table/table-builder.js";
export { type CellPath, cellsOf, type JsonCell, type Members, type Outline } from "./encode/cells.js";
export { type JsonMember, membersOf } from "./encode/members.js";
export { encodeMessage, encodeRecords } from "./encode/operations.js";
export { RowEncoder } from "./encode-table/rows.js";
export { type InspectedField, type Inspection, inspectMessage } from "./inspect.js";
export type { Allocator } from "./memory.js";
export { fateOfBadRecord, type Mode } from "./mode.js";
