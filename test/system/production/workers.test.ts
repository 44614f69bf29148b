import { expect, test } from "vitest";
import { clientOf } from "../../support/client.js";
import { eventually, startCommand } from "../../support/command.js";

test("workers share uploads, deletions and metrics, and one that crashes is replaced", async () => {
  const service = await startCommand({ PROTOSHIFT_WORKERS: 2 });
  const pids = () =>
    [...service.output().matchAll(/"pid":(\d+).*listening at/g)].map(([, pid]) => Number(pid));
  await eventually(() => pids().length === 2);
  const client = clientOf(service.url, { connection: "close" });
  const { schema, decode } = await client.converterOf("message A {}", "A");
  const statuses = async () =>
    new Set((await Promise.all(Array.from({ length: 10 }, () => decode("")))).map(({ status }) => status));
  expect(await statuses()).toEqual(new Set([200]));
  await eventually(
    async () => (await client.metric('protoshift_request_duration_seconds_count{route="/decode"}')) === 10,
  );

  await client.send("delete", `/schemas/${schema}`);
  await eventually(async () => !(await statuses()).has(200));

  // Counters must not fall when a worker is replaced, which Prometheus would read as a reset.
  const decodes = () => client.metric('protoshift_request_duration_seconds_count{route="/decode"}');
  const before = await decodes();
  process.kill(pids()[0], "SIGKILL");
  await eventually(() => pids().length === 3);
  expect(await decodes()).toBeGreaterThanOrEqual(before);
  expect(await statuses()).toEqual(new Set([404]));
  expect(await service.stop()).toBe(0);
});

test("counters do not fall while a worker stalls", async () => {
  const service = await startCommand({ PROTOSHIFT_WORKERS: 2 });
  const pids = () =>
    [...service.output().matchAll(/"pid":(\d+).*listening at/g)].map(([, pid]) => Number(pid));
  await eventually(() => pids().length === 2);
  const client = clientOf(service.url, { connection: "close" });
  for (let count = 0; count < 100; count++) await client.post("/decode", { message: "Empty" }, "");
  const decodes = () => client.metric('protoshift_records_total{route="/decode"}');
  await eventually(async () => (await decodes()) === 100);
  process.kill(pids()[0], "SIGSTOP");
  // One of the two is handed to the stopped worker, and waits for it.
  const scrapes = [decodes(), decodes()];
  expect(await Promise.race(scrapes)).toBe(100);
  process.kill(pids()[0], "SIGCONT");
  expect(await Promise.all(scrapes)).toEqual([100, 100]);
});
