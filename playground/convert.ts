/** Runs a conversion, and shows its result. */
import { indentJson } from "../src/common/indent-json.js";
import { problemOf, send } from "./api.js";
import { counted } from "./dom.js";
import { explain } from "./explain.js";
import { setJson, showResult } from "./json-editor.js";
import { encoding, setPayload, showPayload } from "./payload.js";
import { type Direction, partsOf, settings } from "./request.js";

export interface Outcome {
  /** A line that says what came of it. */
  status: string;
  /** No message is named, or most of the fields are unknown to the one that is. */
  mayBeOtherMessage: boolean;
}

export async function convert(direction: Direction, signal: AbortSignal): Promise<Outcome> {
  if (direction === "encode" && ["binary", "literal"].includes(encoding.value)) encoding.value = "hex";
  if (direction === "inspect") {
    setJson("");
    await explain(direction, undefined, signal);
    return {
      status: "No message is named, so this is how the bytes lie on the wire.",
      mayBeOtherMessage: true,
    };
  }
  let response: Response;
  try {
    response = await send(direction, partsOf(direction), { signal });
  } catch (error) {
    signal.throwIfAborted();
    // The last result would pass for this one's.
    if (direction === "encode") setPayload("");
    else setJson("");
    if (direction === "decode") await explain(direction, problemOf(error), signal);
    throw error;
  }
  const result = await response.blob();
  await (direction === "encode" ? showPayload(result) : showResult(result));
  await explain(direction, undefined, signal);
  const mayBeOtherMessage = /fields are unknown/.test(response.headers.get("protoshift-warning") ?? "");
  return { status: summaryOf(response), mayBeOtherMessage };
}

export async function tableOf(rows: string): Promise<Blob> {
  return (await send("decode", partsOf("decode", { rows, report: "false" }))).blob();
}

export async function describe(as: string, signal?: AbortSignal): Promise<string> {
  const text = await (await send("describe", settings({ as }), { signal })).text();
  return as.endsWith("ddl") ? text : indentJson(text);
}

function summaryOf({ status, headers }: Response): string {
  if (status === 204) return "The record is null, or was dropped.";
  const count = (name: string): number => Number(headers.get(`protoshift-${name}`));
  return [
    counted(count("records"), "record"),
    count("malformed") > 0 && `${count("malformed")} malformed`,
    count("unknown-fields") > 0 && counted(count("unknown-fields"), "unknown field"),
    count("overwritten-fields") > 0 &&
      `${counted(count("overwritten-fields"), "overwritten field")}, as when records are joined`,
    count("grpc-status") > 0 && `gRPC status ${count("grpc-status")}`,
    headers.get("protoshift-warning"),
  ]
    .filter(Boolean)
    .join(", ");
}
