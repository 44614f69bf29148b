/** The codec's operations. Each is synchronous and whole: its working memory is never seen outside. */
export { Counts, countMalformed, MAX_LISTED_RECORDS } from "./counts.js";
export { decodeBatch, decodeMessage, fitOf, type Separator } from "./decode/operations.js";
export { type JsonMember, membersOf } from "./encode/members.js";
export { encodeBatch, encodeMessage } from "./encode/operations.js";
export { type InspectedField, type Inspection, inspectMessage } from "./inspect.js";
export { type Allocator, withinUsualMemory } from "./memory.js";
