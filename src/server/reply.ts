/**
 * The reply to a conversion. It is written to Node's response directly, since Fastify's way costs a small request a tenth
 * of its time. It has all that was set with `reply.header`, but skips onSend hooks, which a test therefore forbids here.
 */

import type { ServerResponse } from "node:http";
import type { FastifyReply } from "fastify";
import type { Job } from "../convert/job.js";
import type { Run } from "../convert/run.js";
import { ROW_FORMATS } from "../rows/formats.js";
import { PROTOBUF_TYPE, TEXT_TYPE } from "./media-types.js";
import { Spool } from "./resources/spool.js";
import { addSummaryHeaders } from "./summary-headers.js";

/** Node sends a string in one piece with the headers, which for so few bytes is quicker than a second buffer. */
const FEW_BYTES = 4096;

/** A body of undefined gives 204. */
export function sendConverted(reply: FastifyReply, run: Run, body: Buffer | Spool | undefined): void {
  const { conversion, summary } = run;
  const { scope } = reply.request;
  const content = run.givesNoMessage ? undefined : body instanceof Spool ? (body.inMemory() ?? body) : body;
  if (body !== undefined && !(body instanceof Spool)) scope.memory.take(body.length);
  scope.counts = summary;
  const headers: string[] = [];
  const set = reply.getHeaders();
  for (const name in set) headers.push(name, set[name] as string);
  addSummaryHeaders(headers, summary, conversion.direction);
  const response = reply.hijack().raw;
  if (content === undefined) {
    response.writeHead(204, headers).end();
    return;
  }
  // With its length declared, a reply that breaks off cannot be taken for a whole one.
  headers.push("content-length", `${content.length}`, "content-type", mediaTypeOf(run));
  response.writeHead(200, headers);
  // The status has gone out, so all that a failure can do is break off.
  if (content instanceof Spool) sendSpool(content, response).catch(() => response.destroy());
  else if (content.length > FEW_BYTES) response.end(content);
  else response.end(content.toString("latin1"), "latin1");
}

function mediaTypeOf({ job, conversion, summary }: Run): string {
  const { format, keepsLines } = job as Job;
  if (format === "protobuf") return conversion.converter.stack.isText ? TEXT_TYPE : PROTOBUF_TYPE;
  const isOneObject = keepsLines && summary.records === 1;
  return ROW_FORMATS[isOneObject ? "json" : format].mediaType;
}

async function sendSpool(spool: Spool, response: ServerResponse): Promise<void> {
  for await (const chunk of spool.read()) {
    await new Promise<void>((resolve, reject) =>
      response.write(chunk, (error) => (error ? reject(error) : resolve())),
    );
  }
  response.end();
}
