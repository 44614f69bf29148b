/** The playground: whichever side was edited last is converted into the other, as one types. */

import { fetchOk, problemOf } from "./api.js";
import { convert, describe, tableOf } from "./convert.js";
import { byId, copy, download, element, onPause } from "./dom.js";
import { onFiles } from "./files.js";
import { json, jsonText, setJson, toggleFolds } from "./json-editor.js";
import { recall, remember, rememberFiles } from "./memory.js";
import { isSearching, message, pickMessage, pickMessageIn } from "./messages.js";
import { addOptionControls, chosen, hasManyRecords, resetOptions, setOptions } from "./options.js";
import {
  encoding,
  likelyEncodingOf,
  openPayload,
  payload,
  payloadBytes,
  payloadSize,
  payloadText,
  setPayload,
  textOf,
} from "./payload.js";
import { hideProblem, type Remedies, showProblem } from "./problem.js";
import { type Direction, partsOf } from "./request.js";
import { SAMPLES, type Sample } from "./samples.js";
import { checkSchema, listStoredSchemas, schemaParts, useSchemaFiles, useSchemaText } from "./schema.js";
import { SNIPPETS } from "./snippets.js";
import { type Candidate, clearSuggestions, suggestMessages } from "./suggestions.js";

/** The side that was edited last. */
let source: "bytes" | "json" = "bytes";
let lastEncoding = encoding.value;
let underWay = new AbortController();

const remedies: Remedies = {
  applyFix({ encoding: wanted, ...options }) {
    if (wanted) encoding.value = wanted;
    setOptions(options);
    act(refresh);
  },
  chooseRoot(root) {
    pickMessage(message.value, root);
    act(refresh);
  },
};

/** Bytes that no message is named for are shown as they are on the wire. */
function direction(): Direction {
  if (source === "json") return "encode";
  return message.value === "" && chosen("header") === "" && chosen("framing") !== "confluent"
    ? "inspect"
    : "decode";
}

function showStatus(text: string): void {
  byId("status").textContent = text;
}

/** A later action ends this one. */
async function act(work: (signal: AbortSignal) => Promise<unknown>): Promise<void> {
  underWay.abort();
  underWay = new AbortController();
  const { signal } = underWay;
  try {
    await work(signal);
    if (!signal.aborted) hideProblem();
  } catch (error) {
    if (signal.aborted) return;
    const problem = problemOf(error);
    showProblem(
      problem,
      remedies,
      source === "json" && problem.record === undefined ? jsonText.value : undefined,
    );
    showStatus("");
    if (problem.code === "UNAUTHENTICATED") byId("key").closest("details")?.setAttribute("open", "");
  } finally {
    lastEncoding = encoding.value;
  }
}

async function refresh(signal: AbortSignal): Promise<void> {
  const isEmpty = source === "json" ? jsonText.value.trim() === "" : payloadSize() === 0;
  if (isSearching()) return showStatus("Choose a message from the list.");
  if (!isEmpty) await convertAndSuggest(signal);
  if (!byId("type-card").hidden)
    byId("type").textContent = await describe(byId<HTMLSelectElement>("type-format").value, signal);
}

/** Bytes that do not read well get the messages that they fit, without being asked for. */
async function convertAndSuggest(signal: AbortSignal): Promise<void> {
  const suggest = (): void => {
    if (source === "bytes" && schemaParts().length > 0)
      suggestMessages(useCandidate, signal).catch(clearSuggestions);
  };
  try {
    const { status, mayBeOtherMessage } = await convert(direction(), signal);
    showStatus(status);
    if (mayBeOtherMessage) suggest();
  } catch (error) {
    const { code, fix, record } = problemOf(error);
    if (code === "MALFORMED_PROTOBUF" && !fix && !record) suggest();
    throw error;
  }
}

function useCandidate({ message: name, file, options }: Candidate): void {
  pickMessageIn(name, file);
  source = "bytes";
  remedies.applyFix(options);
}

async function loadSchema(signal: AbortSignal): Promise<void> {
  clearSuggestions();
  await checkSchema(signal);
  await refresh(signal);
}

/** The sample's JSON is encoded, and from then on its bytes are decoded, so that the options show in the JSON. */
async function loadSample(
  { schema, json: name, options, more = "" }: Sample,
  signal: AbortSignal,
): Promise<void> {
  const [proto, value] = await Promise.all(
    [schema, name].map(async (file) => (await fetchOk(`assets/examples/${file}`, { signal })).text()),
  );
  resetOptions();
  setOptions(options);
  useSchemaText(proto);
  setJson(value);
  [source, encoding.value] = ["json", "hex"];
  await loadSchema(signal);
  setPayload(payloadText.value + more);
  source = "bytes";
  await refresh(signal);
}

async function startFromExample(signal: AbortSignal): Promise<void> {
  const example = await describe("example", signal);
  setJson(hasManyRecords() ? `[${example}]` : example);
  source = "json";
  await refresh(signal);
}

/** Bytes that read well are written anew in the chosen encoding. Others are only read anew. */
async function changeEncoding(signal: AbortSignal): Promise<void> {
  const wasGood = byId("problem").hidden && source === "bytes" && typeof payload() === "string";
  const bytes =
    wasGood && ["hex", "base64"].includes(encoding.value) ? await payloadBytes(lastEncoding) : undefined;
  if (bytes) setPayload(textOf(bytes, encoding.value));
  else if (wasGood && direction() === "decode" && encoding.value !== "literal" && !jsonText.readOnly)
    source = "json";
  await refresh(signal);
}

function onClick(id: string, action: () => unknown, done = ""): void {
  byId(id).addEventListener("click", async () => {
    try {
      await action();
      if (done) showStatus(done);
    } catch (error) {
      showProblem(problemOf(error), remedies);
    }
  });
}

function toggleType(): Promise<void> {
  const card = byId("type-card");
  card.hidden = !card.hidden;
  byId("show-type").ariaExpanded = `${!card.hidden}`;
  return act(refresh).then(() => card.scrollIntoView({ block: "nearest" }));
}

for (const [name, sample] of Object.entries(SAMPLES)) {
  byId("samples").append(
    element("button", { type: "button", onclick: () => act((signal) => loadSample(sample, signal)) }, name),
  );
}
for (const [name, write] of Object.entries(SNIPPETS)) {
  onClick(`copy-${name}`, () => copy(write(direction(), partsOf(direction()))), "The code is copied.");
}
onClick("example", () => act(startFromExample));
onClick("suggest", () => suggestMessages(useCandidate));
onClick("fold", toggleFolds);
onClick("show-type", toggleType);
onClick("copy-bytes", () => copy(payloadText.value), "The bytes are copied.");
onClick("copy-json", async () => copy(await json().text()), "The JSON is copied.");
onClick("copy-type", () => copy(byId("type").textContent ?? ""), "The type is copied.");
onClick("download-bytes", async () => download((await payloadBytes()) ?? payload(), "payload.bin"));
onClick("download-parquet", async () => download(await tableOf("parquet"), "result.parquet"));
onClick("download-arrow", async () => download(await tableOf("arrow-file"), "result.arrow"));
for (const id of ["download-json", "download-records"]) onClick(id, () => download(json(), "result.json"));

onFiles(byId("schema-card"), (files) => {
  useSchemaFiles(files);
  rememberFiles();
  act(loadSchema);
});
onFiles(byId("bytes-card"), ([file]) => {
  source = "bytes";
  clearSuggestions();
  if (file) act((signal) => openPayload(file).then(() => refresh(signal)));
});
byId("stored").addEventListener("change", ({ target }) => {
  useSchemaText((target as HTMLSelectElement).value);
  act(loadSchema);
});
byId("schema").addEventListener("input", () => useSchemaText());
payloadText.addEventListener("input", () => {
  underWay.abort();
  source = "bytes";
  clearSuggestions();
  setPayload(payloadText.value);
  if (encoding.value !== "text") encoding.value = likelyEncodingOf(payloadText.value) ?? encoding.value;
});
jsonText.addEventListener("input", () => {
  // A decode that is under way would write over what is being typed.
  underWay.abort();
  source = "json";
  setJson(jsonText.value);
});
encoding.addEventListener("change", () => act(changeEncoding));
byId("type-format").addEventListener("change", () => act(refresh));
onPause(byId("schema"), () => act(loadSchema));
onPause(byId("key"), () => listStoredSchemas().then(() => act(loadSchema)));
for (const field of [payloadText, jsonText, byId("main-options"), byId("more-options")])
  onPause(field, () => act(refresh));
window.addEventListener("focus", listStoredSchemas);

window.addEventListener("pagehide", remember);

act(async (signal) => {
  await Promise.all([addOptionControls(), listStoredSchemas()]);
  await recall();
  await loadSchema(signal);
});
