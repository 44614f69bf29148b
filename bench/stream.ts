/** Large bodies of small records through the built service: time, peak memory, and what other requests feel. */

import { setTimeout as sleep } from "node:timers/promises";
import { registryOf } from "../test/support/buf.js";
import { clientOf } from "../test/support/client.js";
import { startCommand } from "../test/support/command.js";
import { lengthPrefixed } from "../test/support/wire.js";
import { protoshift } from "./built.js";
import { caseOf, event, KINDS, many } from "./cases.js";
import { memoryOf, race, table, times } from "./measure.js";
import { bufbuild } from "./peers.js";
import { send } from "./send.js";

const MESSAGE = "kinds.Event";

interface Run {
  name: string;
  route: string;
  /** The body is this, repeated. */
  block: Buffer;
  bytes: number;
}

function repeated(block: Buffer, bytes: number): Buffer[] {
  return Array(Math.floor(bytes / block.length)).fill(block);
}

/** The 99th percentile of small requests' milliseconds, until `work` is done. */
async function latencyDuring(work: Promise<unknown>, url: string, body: Buffer): Promise<number> {
  let isDone = false;
  const stop = (): void => {
    isDone = true;
  };
  work.then(stop, stop);
  const latencies: number[] = [];
  for (; !isDone; await sleep(5)) {
    latencies.push(1000 * (await send(url, [body])).total);
  }
  return latencies.sort((a, b) => a - b)[Math.floor(0.99 * latencies.length)];
}

export async function benchStream(seconds: number): Promise<void> {
  const records = many(2000, () => caseOf("", "Event", event()).payload);
  const { decode } = await protoshift(KINDS, MESSAGE);
  const jsons = records.map((record) => Buffer.from(decode(record)).toString());
  const good = lengthPrefixed(...records);
  // The fault is in the last field to be printed, so that all of each record is converted in vain.
  const bad = lengthPrefixed(
    ...records.map((record) => Buffer.concat([record.subarray(0, -1), Buffer.of(0x80)])),
  );
  const lines = Buffer.from(`${jsons.join("\n")}\n`);
  const badLines = Buffer.from(
    `${jsons.map((json) => json.replace(/"position"/, '"positron"')).join("\n")}\n`,
  );
  const runs: Run[] = [
    { name: "decode 100 MB", route: "decode?", block: good, bytes: 1e8 },
    { name: "decode 1 GB", route: "decode?", block: good, bytes: 1e9 },
    { name: "decode 100 MB, all malformed", route: "decode?mode=PERMISSIVE&", block: bad, bytes: 1e8 },
    { name: "encode 100 MB of NDJSON", route: "encode?", block: lines, bytes: 1e8 },
    { name: "encode 1 GB of NDJSON", route: "encode?", block: lines, bytes: 1e9 },
    {
      name: "encode 100 MB, all malformed",
      route: "encode?mode=DROPMALFORMED&",
      block: badLines,
      bytes: 1e8,
    },
  ];

  const peer = bufbuild(registryOf(KINDS), MESSAGE);
  const buffers = jsons.map((json) => Buffer.from(json));
  const [decodeLoop, encodeLoop] = race(
    [() => records.map(peer.decode), () => buffers.map(peer.encode)],
    4 * seconds,
  ).map((nanoseconds) => (1e9 * records.length) / nanoseconds);
  const title = `Delimited records of ${Math.round(good.length / records.length)} bytes, each body through a new process.`;
  const headings = [
    "body",
    "s to status",
    "records/s",
    "bufbuild loop",
    "s to last byte",
    "peak MB",
    "p99 ms of small requests",
  ];
  const print = table(title, headings, 30);
  for (const { name, route, block, bytes } of runs) {
    const service = await startCommand();
    const query = `schema=${await clientOf(service.url).upload(KINDS)}&message=${MESSAGE}`;
    const url = `${service.url}/${route}framing=delimited&${query}`;
    await send(url, repeated(block, 2e7));
    const { records: count, converting, total } = await send(url, repeated(block, bytes));
    const latency = await latencyDuring(
      send(url, repeated(block, 2e8)),
      `${service.url}/decode?${query}`,
      records[0],
    );
    const peak = memoryOf(service.child.pid as number, "VmHWM");
    const ratio = count / converting / (route.startsWith("decode") ? decodeLoop : encodeLoop);
    print(
      name,
      converting.toFixed(2),
      Math.round(count / converting),
      times(ratio),
      total.toFixed(2),
      Math.round(peak / 1e6),
      latency.toFixed(0),
    );
    await service.stop();
  }
}
