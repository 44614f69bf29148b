/** Calls to a Confluent-compatible registry, with their time-outs and their back-off. */
import { get as httpGet, type IncomingMessage } from "node:http";
import { get as httpsGet } from "node:https";
import { unescape as decodePercents } from "node:querystring";
import { setTimeout as sleep } from "node:timers/promises";
import { ProtoshiftError, systemCodeOf } from "../../../common/errors.js";
import { byteLimitOf, checkByteLimit, type Limits } from "../../../common/limits.js";
import { baseOf, type RegistryAccess, TOKEN_VARIABLE, URL_VARIABLE } from "./address.js";

const TIMEOUT_MILLISECONDS = 5000;
const MAX_REDIRECTS = 3;

/** The pauses before the second and the third try. */
const RETRY_MILLISECONDS = [100, 400];

/** A longer Retry-After is not waited for, but still kept to. */
const MAX_WAIT_MILLISECONDS = 2000;

/** After a call has failed for good, none is made for this long. It doubles while they keep failing. */
const PAUSE_MILLISECONDS = { first: 500, longest: 4000, asked: 60_000 };

/** The registry's own "no such subject, version or schema", and their soft-deleted kinds. */
const NOT_FOUND_CODES = /^404\d\d$/;

export type Outcome = "found" | "missing" | "failed";

/** Why a try gave no answer. */
interface Failure {
  reason: string;
  mayPass: boolean;
  retryAfter?: number;
}

export class RegistryClient {
  readonly base: string;
  readonly calls: Record<Outcome, number> = { found: 0, missing: 0, failed: 0 };
  /** Whether the last call got an answer. */
  isUp = true;
  private readonly headers: Record<string, string> = {
    accept: "application/vnd.schemaregistry.v1+json, application/json",
  };
  private pause = { until: 0, length: 0, reason: "" };

  constructor(
    { url, token }: RegistryAccess,
    private readonly limits: Limits,
  ) {
    const base = baseOf(url);
    if (base === undefined)
      throw new ProtoshiftError(
        "INVALID_OPTION",
        `The registry's URL (${URL_VARIABLE}) must be an http or https URL.`,
      );
    if (token && !/^[!-~]+$/.test(token))
      throw new ProtoshiftError(
        "INVALID_OPTION",
        `The registry's token (${TOKEN_VARIABLE}) must be printable ASCII without spaces.`,
      );
    this.base = base;
    const { username, password } = new URL(url);
    if (token) this.headers.authorization = `Bearer ${token}`;
    else if (username || password)
      this.headers.authorization = `Basic ${Buffer.from(decodePercents(`${username}:${password}`)).toString("base64")}`;
  }

  /** The reply's JSON, or undefined if the registry says that there is no such thing. Else REGISTRY_UNAVAILABLE. */
  async get(path: string): Promise<object | undefined> {
    if (Date.now() < this.pause.until) throw unavailable(this.pause.reason);
    for (let tries = 0; ; tries++) {
      const result = await this.tryOnce(path);
      this.isUp = !("reason" in result);
      if (!("reason" in result)) {
        this.calls[result.json ? "found" : "missing"]++;
        this.pause.length = 0;
        return result.json;
      }
      this.calls.failed++;
      const { reason, mayPass, retryAfter = 0 } = result;
      const wait = Math.max(retryAfter, RETRY_MILLISECONDS[tries] ?? Infinity);
      if (mayPass && wait <= MAX_WAIT_MILLISECONDS) {
        await sleep(wait);
        continue;
      }
      const length = Math.min(2 * this.pause.length || PAUSE_MILLISECONDS.first, PAUSE_MILLISECONDS.longest);
      this.pause = {
        until: Date.now() + Math.max(length, Math.min(retryAfter, PAUSE_MILLISECONDS.asked)),
        length,
        reason,
      };
      throw unavailable(reason);
    }
  }

  private async tryOnce(path: string): Promise<{ json: object | undefined } | Failure> {
    const signal = AbortSignal.timeout(TIMEOUT_MILLISECONDS);
    try {
      let url = new URL(this.base + path);
      for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
        const response = await this.request(url, signal);
        const location = `${response.statusCode}`.startsWith("3") ? response.headers.location : undefined;
        if (location === undefined) return interpret(response, await this.jsonOf(response), path);
        response.destroy();
        const next = new URL(location, url);
        if (next.origin !== url.origin)
          return { reason: "redirects to another host, which is not followed", mayPass: false };
        url = next;
      }
      return { reason: "redirects too often", mayPass: false };
    } catch (error) {
      if (error instanceof ProtoshiftError) throw error;
      if (signal.aborted)
        return { reason: `did not answer within ${TIMEOUT_MILLISECONDS / 1000} seconds`, mayPass: false };
      // Only the code is kept: the message may quote a URL or a header.
      const code = systemCodeOf(error);
      return { reason: `cannot be reached${code ? ` (${code})` : ""}`, mayPass: true };
    }
  }

  /** Not `fetch`: it detaches buffers, which slows the codec on its thread for good (see common/shared-memory.ts). */
  private request(url: URL, signal: AbortSignal): Promise<IncomingMessage> {
    const get = url.protocol === "https:" ? httpsGet : httpGet;
    return new Promise((resolve, reject) =>
      get(url, { headers: this.headers, signal }, resolve).on("error", reject),
    );
  }

  private async jsonOf(response: IncomingMessage): Promise<object | undefined> {
    const chunks: Uint8Array[] = [];
    let length = 0;
    for await (const chunk of response) {
      length += chunk.length;
      checkByteLimit(length, byteLimitOf("schemaBytes", this.limits));
      chunks.push(chunk);
    }
    try {
      return Object(JSON.parse(Buffer.concat(chunks).toString()));
    } catch {
      return undefined;
    }
  }
}

/** A 404 from a proxy or for a wrong path says nothing of the schema, and must not make records be dropped. */
function interpret(
  { statusCode: status = 0, headers }: IncomingMessage,
  json: object | undefined,
  path: string,
): { json: object | undefined } | Failure {
  if (status === 200)
    return json && "schema" in json && typeof json.schema === "string"
      ? { json }
      : { reason: "gave a reply that holds no schema", mayPass: false };
  const isOwn =
    json !== undefined && "error_code" in json && NOT_FOUND_CODES.test(JSON.stringify(json.error_code));
  // A registry that has no GUIDs has no route for them.
  if (status === 404 && (isOwn || path.startsWith("/schemas/guids/"))) return { json: undefined };
  if (status === 401 || status === 403)
    return { reason: `refuses the credentials (${status})`, mayPass: false };
  const retryAfter = 1000 * Number(headers["retry-after"]) || undefined;
  return { reason: `answered ${status}`, mayPass: status === 429 || status >= 500, retryAfter };
}

function unavailable(reason: string): ProtoshiftError {
  return new ProtoshiftError("REGISTRY_UNAVAILABLE", `The schema registry ${reason}.`);
}
