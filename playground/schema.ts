/** The schema that the page works with: pasted text, a stored id, or files. */
import { type Call, fetchOk, send } from "./api.js";
import { byId, element } from "./dom.js";

const text = byId<HTMLTextAreaElement>("schema");
export const message = byId<HTMLInputElement>("message");

let files: File[] = [];

export function useSchemaFiles(chosen: File[]): void {
  files = chosen;
  text.value = "";
}

export function useSchemaText(source = text.value): void {
  files = [];
  if (text.value !== source) text.value = source;
}

function storedId(): string | undefined {
  return /^\s*([0-9a-f]{64})\s*$/.exec(text.value)?.[1];
}

export function schemaParts(): Call["parts"] {
  const id = storedId();
  if (id) return [["schema", id]];
  return (text.value.trim() === "" ? files : [text.value]).map((part) => ["descriptor", part]);
}

export function forgetMessages(): void {
  byId("messages").replaceChildren();
  byId("schema-status").textContent = "";
}

/** Checks the schema, which stores nothing. Returns what lists its messages on the page. */
export async function checkSchema(key: string): Promise<() => void> {
  const id = storedId();
  const parts = schemaParts();
  if (parts.length === 0) return forgetMessages;
  const response = await (id ? fetchOk(`schemas/${id}`, key) : send({ route: "schemas/check", parts }, key));
  const { messages }: { messages: string[] } = await response.json();
  return () => {
    forgetMessages();
    for (const value of messages) byId("messages").append(element("option", { value }));
    if (!messages.includes(message.value)) message.value = messages[0] ?? "";
    const origin = files.length > 0 ? ` in ${files.map(({ name }) => name).join(", ")}` : "";
    byId("schema-status").textContent =
      `${messages.length} ${messages.length === 1 ? "message" : "messages"}${origin}`;
  };
}
