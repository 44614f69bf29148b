import type { Part } from "./api.js";
import { jsonText } from "./json-editor.js";
import { message, rootOfMessage } from "./messages.js";
import { chosenOptions } from "./options.js";
import { encoding, payload } from "./payload.js";
import { schemaParts } from "./schema.js";

export type Direction = "decode" | "encode" | "inspect";

/** `changes` replace the options that the page has. */
export function settings(changes: Record<string, string> = {}, hasSchema = true): Part[] {
  const options = Object.entries({ ...Object.fromEntries(chosenOptions()), ...changes });
  return hasSchema ? [...schemaParts(rootOfMessage()), ["message", message.value], ...options] : options;
}

export function partsOf(direction: Direction, changes: Record<string, string> = {}): Part[] {
  const data = direction === "encode" ? jsonText.value : payload();
  return [...settings({ encoding: encoding.value, ...changes }, direction !== "inspect"), ["data", data]];
}
