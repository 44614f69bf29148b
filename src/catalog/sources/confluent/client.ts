/** Calls to a Confluent-compatible registry, with their time-outs and their back-off. */
import { get as httpGet, type IncomingMessage } from "node:http";
import { get as httpsGet } from "node:https";
import { setTimeout as sleep } from "node:timers/promises";
import { LRUCache } from "lru-cache";
import { ProtoshiftError, systemCodeOf } from "../../../common/errors.js";
import { byteLimitOf, checkByteLimit, type Limits } from "../../../common/limits.js";
import type { RegistryAccess } from "./address.js";
import { checkedBaseOf, headersFor } from "./credentials.js";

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

export type CallOutcome = "found" | "missing" | "failed";

/** Why a try gave no answer. */
interface Failure {
  reason: string;
  isTransient: boolean;
  retryAfter?: number;
  /** Only this path fails, so the registry still counts as up. */
  isOfPath?: boolean;
}

export class RegistryClient {
  readonly base: string;
  readonly calls: Record<CallOutcome, number> = { found: 0, missing: 0, failed: 0 };
  /** Whether the last call got an answer. */
  isUp = true;
  private readonly headers: () => Promise<Record<string, string>>;
  private pause = { until: 0, length: 0, reason: "" };
  /** Why a path was refused lately, where others are answered. */
  private readonly refusedPaths = new LRUCache<string, string>({
    max: 10_000,
    ttl: PAUSE_MILLISECONDS.longest,
  });

  constructor(
    access: RegistryAccess,
    private readonly limits: Limits,
  ) {
    this.base = checkedBaseOf(access);
    this.headers = headersFor(access);
  }

  /** The reply's JSON, or undefined if the registry says that there is no such thing. Else REGISTRY_UNAVAILABLE. */
  async get(path: string): Promise<object | undefined> {
    if (Date.now() < this.pause.until) throw unavailable(this.pause.reason);
    const refusal = this.refusedPaths.get(path);
    if (refusal) throw unavailable(refusal);
    for (let tries = 0; ; tries++) {
      const result = await this.tryOnce(path);
      this.isUp = !("reason" in result) || result.isOfPath === true;
      if (!("reason" in result)) {
        this.calls[result.json ? "found" : "missing"]++;
        this.pause.length = 0;
        return result.json;
      }
      this.calls.failed++;
      const { reason, isTransient, retryAfter = 0 } = result;
      if (result.isOfPath) {
        this.refusedPaths.set(path, reason);
        throw unavailable(reason);
      }
      const wait = Math.max(retryAfter, RETRY_MILLISECONDS[tries] ?? Infinity);
      if (isTransient && wait <= MAX_WAIT_MILLISECONDS) {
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
          return { reason: "redirects to another host, which is not followed", isTransient: false };
        url = next;
      }
      return { reason: "redirects too often", isTransient: false };
    } catch (error) {
      if (error instanceof ProtoshiftError) throw error;
      if (signal.aborted)
        return { reason: `did not answer within ${TIMEOUT_MILLISECONDS / 1000} seconds`, isTransient: false };
      // Only the code is kept: the message may quote a URL or a header.
      const code = systemCodeOf(error);
      const advice = /CERT|SIGNATURE/.test(`${code}`) ? ". For a private CA, set NODE_EXTRA_CA_CERTS" : "";
      return { reason: `cannot be reached${code ? ` (${code})` : ""}${advice}`, isTransient: true };
    }
  }

  /** Not `fetch`: it detaches buffers, which slows the codec on its thread for good (see common/shared-memory.ts). */
  private async request(url: URL, signal: AbortSignal): Promise<IncomingMessage> {
    const headers = await this.headers();
    const get = url.protocol === "https:" ? httpsGet : httpGet;
    return new Promise((resolve, reject) => get(url, { headers, signal }, resolve).on("error", reject));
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
      : { reason: "gave a reply that holds no schema", isTransient: false };
  const code = json && "error_code" in json ? JSON.stringify(json.error_code) : "";
  if (status === 404 && NOT_FOUND_CODES.test(code)) return { json: undefined };
  // A registry that has no GUIDs has no route for them, and says so in its own form.
  if (status === 404 && path.startsWith("/schemas/guids/"))
    return code === "404"
      ? { json: undefined }
      : { reason: "or a proxy before it answered 404 for a GUID", isTransient: false, isOfPath: true };
  if (status === 401) return { reason: "refuses the credentials (401)", isTransient: false };
  if (status === 403)
    return { reason: "refuses the credentials for this schema (403)", isTransient: false, isOfPath: true };
  const retryAfter = 1000 * Number(headers["retry-after"]) || undefined;
  return { reason: `answered ${status}`, isTransient: status === 429 || status >= 500, retryAfter };
}

function unavailable(reason: string): ProtoshiftError {
  return new ProtoshiftError("REGISTRY_UNAVAILABLE", `The schema registry ${reason}.`);
}
