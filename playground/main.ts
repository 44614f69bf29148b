/** The playground: whichever side was edited last is converted into the other. */

import { indentJson } from "../src/common/indent-json.js";
import { type Call, curlOf, fetchOk, Refusal, send } from "./api.js";
import { decodeText, dumpOf, encodeText, looksLike, type TextEncoding } from "./bytes.js";
import { byId, copy, download, onFiles, onPause } from "./dom.js";
import { addOptionControls, chosen, chosenOptions, resetOptions } from "./options.js";
import { hideProblem, showProblem } from "./problem.js";
import {
  checkSchema,
  forgetMessages,
  message,
  schemaParts,
  useSchemaFiles,
  useSchemaText,
} from "./schema.js";
import { type Inspection, treeOf } from "./tree.js";

type Route = "decode" | "encode" | "inspect" | "describe";

/** A text area cannot hold much more. */
const LARGEST_FILE = 2 << 20;

const bytes = byId<HTMLTextAreaElement>("bytes");
const json = byId<HTMLTextAreaElement>("json");
const spellings = byId<HTMLSelectElement>("spelling");
const key = (): string => byId<HTMLInputElement>("key").value.trim();
const spelling = (): TextEncoding => spellings.value as TextEncoding;

let lastRoute: Route = "decode";
let lastAction = 0;

function callOf(route: Route): Call {
  const plan: Call["parts"] = route === "inspect" ? [] : [...schemaParts(), ["message", message.value]];
  const rest: Call["parts"] =
    route === "describe"
      ? [["as", "example"]]
      : [
          ["encoding", spelling()],
          ["data", route === "encode" ? json.value : bytes.value],
        ];
  return { route, parts: [...plan, ...chosenOptions(), ...rest] };
}

function showDump(marked?: number): void {
  byId("dump").replaceChildren(...dumpOf(decodeText(bytes.value, spelling()) ?? new Uint8Array(), marked));
}

function showStatus(text: string): void {
  byId("status").textContent = text;
}

/** `ask` returns what to do with its answer, which is left undone if a later action has begun meanwhile. */
async function act(ask: () => Promise<() => unknown>, route?: Route): Promise<void> {
  const action = ++lastAction;
  try {
    const show = await ask();
    if (action !== lastAction) return;
    hideProblem();
    await show();
  } catch (error) {
    if (action !== lastAction) return;
    const problem = error instanceof Refusal ? error.problem : { detail: String(error) };
    // With framing, an offset counts within a record, which the page does not take apart.
    const isPlaced = ["", "none"].includes(chosen("framing"));
    showProblem(problem, route === "encode" && problem.record === undefined ? json.value : undefined);
    showDump(
      route !== "encode" && isPlaced && problem.code !== "INVALID_REQUEST" ? problem.offset : undefined,
    );
    showStatus("");
    if (problem.code === "UNAUTHENTICATED") byId("key").closest("details")?.setAttribute("open", "");
  }
}

function run(route: Route): Promise<void> {
  if (route !== "describe") lastRoute = route;
  return act(async () => {
    const response = await send(callOf(route), key());
    const text = await response.text();
    return () => show(route, text, response);
  }, route);
}

function show(route: Route, text: string, { status, headers }: Response): Promise<void> | undefined {
  byId("tree-card").hidden = route !== "inspect";
  if (route === "encode") bytes.value = text;
  else if (route !== "inspect") json.value = indentJson(text);
  if (route === "describe") {
    if (["delimited", "grpc", "lines"].includes(chosen("framing"))) json.value = indentJson(`[${text}]`);
    return run("encode");
  }
  showDump();
  const [records, malformed] = ["records", "malformed"].map((name) =>
    Number(headers.get(`protoshift-${name}`)),
  );
  const summary = `${records} ${records === 1 ? "record" : "records"}${malformed > 0 ? `, ${malformed} malformed` : ""}`;
  showStatus(status === 204 ? "The record is null, or was dropped." : summary);
  if (route !== "inspect") return undefined;

  const inspections: (Inspection | null)[] = [JSON.parse(text)].flat().slice(0, 100);
  byId("tree").replaceChildren(...inspections.map((inspection) => treeOf(inspection?.fields ?? [])));
  byId("tree-card").scrollIntoView({ block: "nearest" });
  const error = inspections.find((inspection) => inspection?.error)?.error;
  if (error) throw new Refusal(error);
  return undefined;
}

/** Converts again, after a change to something other than the two sides. */
function refresh(): Promise<void> | undefined {
  return (lastRoute === "encode" ? json : bytes).value === ""
    ? undefined
    : readSide(lastRoute === "encode" ? "encode" : "decode");
}

/** Bytes that no message is named for are shown as they are on the wire. */
function readSide(route: "decode" | "encode"): Promise<void> {
  return run(
    route === "decode" && message.value === "" && chosen("framing") !== "confluent" ? "inspect" : route,
  );
}

function loadSchema(): Promise<void> {
  forgetMessages();
  return act(async () => {
    const listMessages = await checkSchema(key());
    return () => {
      listMessages();
      return refresh();
    };
  });
}

async function loadSample(): Promise<void> {
  const [source, value] = await Promise.all(
    ["proto", "json"].map(async (kind) => (await fetchOk(`assets/examples/person.${kind}`, "")).text()),
  );
  resetOptions();
  useSchemaText(source);
  json.value = value;
  lastRoute = "encode";
  await loadSchema();
  // From here on, a change of dialect shows in the JSON.
  if (bytes.value !== "") lastRoute = "decode";
}

async function loadPayload([file]: File[]): Promise<void> {
  if (file.size > LARGEST_FILE) {
    return showProblem({ detail: "The page takes payloads of up to 2 MiB. Send larger ones with curl." });
  }
  bytes.value =
    chosen("framing") === "lines"
      ? await file.text()
      : encodeText(new Uint8Array(await file.arrayBuffer()), spelling());
  return readSide("decode");
}

function respell(): void {
  const known = decodeText(bytes.value, spelling() === "hex" ? "base64" : "hex");
  // Text that the other spelling cannot read, or that was taken for it wrongly, is only read anew.
  if (known && byId("problem").hidden && chosen("framing") !== "lines") {
    bytes.value = encodeText(known, spelling());
  }
  refresh();
}

function onClick(id: string, action: () => unknown, done?: string): void {
  byId(id).addEventListener("click", async () => {
    try {
      await action();
      if (done) showStatus(done);
    } catch (error) {
      showProblem({ detail: String(error) });
    }
  });
}

onClick("sample", loadSample);
onClick("example", () => run("describe"));
for (const route of ["decode", "encode", "inspect"] as const) onClick(route, () => run(route));
onClick("copy-bytes", () => copy(bytes.value), "The bytes are copied.");
onClick("copy-json", () => copy(json.value), "The JSON is copied.");
onClick("copy-curl", () => copy(curlOf(callOf(lastRoute), key() !== "")), "The command is copied.");
onClick("download", () => {
  const content = chosen("framing") === "lines" ? bytes.value : decodeText(bytes.value, spelling());
  if (content === undefined) throw new Error(`The text is not ${spelling()}.`);
  download(content, "message.bin");
});

onFiles(byId("bytes-card"), byId("bytes-file"), loadPayload);
onFiles(byId("schema-card"), byId("schema-files"), (files) => {
  useSchemaFiles(files);
  loadSchema();
});
byId("schema").addEventListener("input", () => useSchemaText());
bytes.addEventListener("input", () => {
  spellings.value =
    looksLike(bytes.value) === "hex" && !decodeText(bytes.value, "hex") ? spelling() : looksLike(bytes.value);
});
spellings.addEventListener("change", respell);
onPause(byId("schema"), loadSchema);
onPause(byId("key"), loadSchema);
onPause(bytes, () => readSide("decode"));
onPause(json, () => readSide("encode"));
for (const id of ["main-options", "more-options"]) {
  byId(id).addEventListener("change", ({ target }) => target !== byId("key") && refresh());
}
addOptionControls().catch((error) => showProblem({ detail: String(error) }));
