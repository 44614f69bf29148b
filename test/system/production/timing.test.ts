import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { clientOf } from "../../support/client.js";
import { eventually, startCommand } from "../../support/command.js";
import { connectTo, headOf } from "../../support/socket.js";
import { concat, delimited } from "../../support/wire.js";

test.concurrent("a reply that is read 13 seconds after SIGTERM is whole", async () => {
  const service = await startCommand();
  const body = delimited(1, "x".repeat(2e7));
  const client = await connectTo(service.url);
  await client.write(concat(headOf("/decode?message=StringValue", body.length), body));
  await eventually(async () => (await clientOf(service.url).metric("protoshift_in_flight_bytes")) >= 4e7);
  const exited = service.stop();
  await sleep(13_000);
  expect((await client.all()).split("\r\n\r\n")[1].length).toBe(2e7 + 2);
  expect(await exited).toBe(0);
});

test.concurrent("a body that is sent at once may take longer to convert than the request time-out", async () => {
  const service = await startCommand({ PROTOSHIFT_REQUEST_TIMEOUT_SECONDS: 1 });
  const query = { message: "Empty", framing: "delimited" };
  const { status, headers } = await clientOf(service.url).post("/decode", query, Buffer.alloc(2e7));
  expect([status, headers["protoshift-records"]]).toEqual([200, "20000000"]);
});
