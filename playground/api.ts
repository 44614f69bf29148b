/** Calls to the service, as forms that can also be written out as curl commands. */

export interface Call {
  route: string;
  parts: [name: string, value: string | File][];
}

export interface Problem {
  code?: string;
  detail: string;
  hint?: string;
  path?: string;
  offset?: number;
  record?: number;
}

export class Refusal extends Error {
  constructor(readonly problem: Problem) {
    super(problem.detail);
  }
}

export async function fetchOk(url: string, key: string, body?: FormData): Promise<Response> {
  const headers: HeadersInit = key === "" ? {} : { authorization: `Bearer ${key}` };
  const response = await fetch(url, { method: body ? "POST" : "GET", headers, body });
  if (response.ok) return response;
  throw new Refusal(
    await response.json().catch(() => ({ detail: `The reply has the status ${response.status}.` })),
  );
}

export function send({ route, parts }: Call, key: string): Promise<Response> {
  const form = new FormData();
  // As a string, a part's line ends would be rewritten, and offsets in errors would be off.
  for (const [name, value] of parts) form.append(name, typeof value === "string" ? new Blob([value]) : value);
  return fetchOk(route, key, form);
}

function shellQuoted(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}

/** The key itself is left out, since commands get pasted into chats. */
export function curlOf({ route, parts }: Call, hasKey: boolean): string {
  const flags = parts.map(([name, value]) =>
    typeof value === "string"
      ? `--form-string ${shellQuoted(`${name}=${value}`)}`
      : `-F ${shellQuoted(`${name}=@"${value.name.replace(/["\\]/g, "\\$&")}"`)}`,
  );
  const header = hasKey ? ['-H "Authorization: Bearer $PROTOSHIFT_KEY"'] : [];
  return [`curl ${shellQuoted(new URL(route, location.href).href)}`, ...header, ...flags].join(" \\\n  ");
}
