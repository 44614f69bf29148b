/** Calls to the service. */
import { byId } from "./dom.js";

export type Route = "decode" | "encode" | "inspect" | "identify" | "describe" | "messages" | "schemas/check";

/** A part of a form. A file's name is its path in the folder that it came from. */
export type Part = [name: string, value: string | File];

export interface Problem {
  code?: string;
  detail: string;
  hint?: string;
  fix?: Record<string, string>;
  roots?: string[];
  path?: string;
  offset?: number;
  record?: number;
}

export class Refusal extends Error {
  constructor(readonly problem: Problem) {
    super(problem.detail);
  }
}

export function problemOf(error: unknown): Problem {
  return error instanceof Refusal ? error.problem : { detail: String(error) };
}

export function apiKey(): string {
  return byId<HTMLInputElement>("key").value.trim();
}

export async function fetchOk(url: string, init: RequestInit = {}): Promise<Response> {
  const authorization = apiKey() && { authorization: `Bearer ${apiKey()}` };
  const response = await fetch(url, { ...init, headers: { ...init.headers, ...authorization } });
  if (response.ok) return response;
  throw new Refusal(
    await response.json().catch(() => ({ detail: `The reply has the status ${response.status}.` })),
  );
}

export function send(route: Route, parts: Part[], init: RequestInit = {}): Promise<Response> {
  const body = new FormData();
  // As a string, a part's line ends would be rewritten, and offsets in errors would be off.
  for (const [name, value] of parts)
    body.append(name, typeof value === "string" && /[\r\n]/.test(value) ? new Blob([value]) : value);
  return fetchOk(route, { ...init, method: "POST", body });
}

/** The first lines of a reply. The rest is not even fetched. */
export async function firstLines(response: Response, count: number, maxLength: number): Promise<string[]> {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  while (reader && text.length < maxLength && text.split("\n", count + 1).length <= count) {
    const { done, value } = await reader.read();
    if (done) break;
    text += value;
  }
  await reader?.cancel();
  return text.split("\n", count + 1).slice(0, -1);
}
