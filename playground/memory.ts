/** Keeps the schema, the message and the options over a reload. Payloads and the key are not kept. */
import { byId } from "./dom.js";
import { message, pickMessage, rootOfMessage } from "./messages.js";
import { chosenOptions, setOptions } from "./options.js";
import { encoding } from "./payload.js";
import { schemaFiles, useSchemaFiles, useSchemaText } from "./schema.js";

const NAME = "protoshift";

/** Files are too large for the tab's own storage. The database has one set for all tabs, and this tells whether it is ours. */
let filesId = 0;

/** Undefined if the browser has no room, or forbids it. The page works all the same. */
function inDatabase<Result>(act: (store: IDBObjectStore) => IDBRequest<Result>): Promise<Result | undefined> {
  return new Promise<Result>((resolve, reject) => {
    const opening = indexedDB.open(NAME);
    opening.onupgradeneeded = () => opening.result.createObjectStore(NAME);
    opening.onerror = reject;
    opening.onsuccess = () => {
      const request = act(opening.result.transaction(NAME, "readwrite").objectStore(NAME));
      Object.assign(request, { onsuccess: () => resolve(request.result), onerror: reject });
    };
  }).catch(() => undefined);
}

/** For when the files have changed, since a page that is closing cannot wait for the database. */
export function rememberFiles(): void {
  filesId = Math.random();
  void inDatabase((store) => store.put({ id: filesId, files: schemaFiles() }, "files"));
}

export function remember(): void {
  const state = {
    schema: byId<HTMLTextAreaElement>("schema").value,
    filesId: schemaFiles().length > 0 ? filesId : undefined,
    message: message.value,
    root: rootOfMessage(),
    options: chosenOptions(),
    encoding: encoding.value,
  };
  try {
    sessionStorage.setItem(NAME, JSON.stringify(state));
  } catch {
    // As with the database.
  }
}

/** The options' controls must be there. */
export async function recall(): Promise<void> {
  const state = JSON.parse(sessionStorage.getItem(NAME) ?? "null");
  if (state === null) return;
  setOptions(Object.fromEntries(state.options));
  if (state.encoding && state.encoding !== "binary") encoding.value = state.encoding;
  useSchemaText(state.schema);
  pickMessage(state.message, state.root);
  const kept = state.filesId && (await inDatabase((store) => store.get("files")));
  if (!kept || kept.id !== state.filesId) return;
  filesId = kept.id;
  useSchemaFiles(kept.files);
}
