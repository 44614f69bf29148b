/** The schema that the page works with: pasted text, a stored id or name, or files. */

import { fetchOk, type Part, send } from "./api.js";
import { byId, counted, element } from "./dom.js";
import { type Listed, showMessages } from "./messages.js";

const text = byId<HTMLTextAreaElement>("schema");

let files: File[] = [];

/** A folder joins the other folders, since it often has their imports. One that is chosen again replaces itself. */
export function useSchemaFiles(chosen: File[]): void {
  const folderOf = ({ name }: File): string | undefined => /^[^/]+\//.exec(name)?.[0];
  const folders = new Set(chosen.map(folderOf));
  const kept = folders.has(undefined)
    ? []
    : files.filter((file) => folderOf(file) && !folders.has(folderOf(file)));
  useSchemaText("");
  files = [...kept, ...chosen];
}

export function useSchemaText(source = text.value): void {
  files = [];
  if (text.value !== source) text.value = source;
}

export function schemaFiles(): File[] {
  return files;
}

function storedSchema(): string | undefined {
  return /^\s*([0-9a-f]{64}|[\w.-]+@(?:latest|\d+))\s*$/.exec(text.value)?.[1];
}

/** Without `root`, it is all of the files. */
export function schemaParts(root?: string): Part[] {
  const stored = storedSchema();
  if (stored) return [["schema", stored]];
  const descriptors = (text.value.trim() === "" ? files : [text.value]).map(
    (part): Part => ["descriptor", part],
  );
  return root ? [...descriptors, ["root", root]] : descriptors;
}

interface Contents {
  messages: { name: string; file: string }[];
  methods: { name: string }[];
  warnings: string[];
}

/** Checks the schema, which stores nothing, and lists its messages. Files need not compile together. */
export async function checkSchema(signal: AbortSignal): Promise<void> {
  const names = files.length > 3 ? counted(files.length, "file") : files.map(({ name }) => name).join(", ");
  showMessages();
  showOutcome("");
  if (schemaParts().length === 0) return;
  showOutcome(`Loading ${names || "the schema"}…`, [], true);
  try {
    // Pasted text is being written, so any fault in it is an error.
    if (files.length === 0 && storedSchema() === undefined)
      await send("schemas/check", schemaParts(), { signal });
    const contents: Contents = await (await send("messages", schemaParts(), { signal })).json();
    showMessages(listOf(contents));
    showOutcome(
      `${counted(contents.messages.length, "message")}${names && ` in ${names}`}`,
      contents.warnings,
    );
  } catch (error) {
    if (!signal.aborted) showOutcome("");
    throw error;
  }
}

function listOf({ messages, methods }: Contents): Listed[] {
  const counts = new Map<string, number>();
  for (const { name } of messages) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [
    ...messages.map(({ name, file }) => ({ name, root: counts.get(name) === 1 ? undefined : file })),
    ...methods.flatMap(({ name }) => [{ name: `${name}:request` }, { name: `${name}:response` }]),
  ];
}

function showOutcome(status: string, [first = "", ...others]: string[] = [], isLoading = false): void {
  byId("schema-card").ariaBusy = `${isLoading}`;
  byId("schema-status").textContent = status;
  const warnings = byId("schema-warnings");
  warnings.hidden = first === "";
  warnings.replaceChildren(
    element("summary", {}, first),
    ...others.map((warning) => element("p", {}, warning)),
  );
}

/** Offers the store's names and schemas. Without a key or a store there are none, which is no fault. */
export async function listStoredSchemas(): Promise<void> {
  const fetchList = (
    kind: string,
  ): Promise<{ name: string; version: number; id: string; createdAt: string }[]> =>
    fetchOk(`${kind}?limit=1000`).then(
      async (response) => (await response.json())[kind],
      () => [],
    );
  const [names, schemas] = await Promise.all(["names", "schemas"].map(fetchList));
  const groups = [
    element(
      "optgroup",
      { label: "Names" },
      ...names.map(({ name, version }) =>
        element("option", { value: `${name}@latest` }, `${name}, version ${version}`),
      ),
    ),
    element(
      "optgroup",
      { label: "Ids" },
      ...schemas.map(({ id, createdAt }) =>
        element("option", { value: id }, `${id.slice(0, 12)}…, ${createdAt.slice(0, 10)}`),
      ),
    ),
  ].filter(({ childElementCount }) => childElementCount > 0);
  const picker = byId<HTMLSelectElement>("stored");
  picker.replaceChildren(
    element("option", { value: "" }, groups.length > 0 ? "Stored schemas…" : "Nothing is stored"),
    ...groups,
  );
}
