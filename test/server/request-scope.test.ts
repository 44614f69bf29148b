/** A buffer of the pool belongs to one request until nothing can read or write it any more. */
import { IncomingMessage, ServerResponse } from "node:http";
import { Socket } from "node:net";
import { afterEach, expect, test, vi } from "vitest";
import { ProtoshiftError } from "../../src/common/errors.js";
import { DEFAULT_LIMITS } from "../../src/common/limits.js";
import { Budget } from "../../src/server/resources/budget.js";
import { BufferPool } from "../../src/server/resources/buffer-pool.js";
import { RequestScope } from "../../src/server/resources/request-scope.js";
import { eventually } from "../support/command.js";
import { folderWith } from "../support/files.js";
import { startService } from "../support/service.js";
import { connectTo, headOf } from "../support/socket.js";
import { concat, delimited } from "../support/wire.js";

const PATH = "/decode?message=StringValue";
const messageOf = (letter: string, length = 100_000) => delimited(1, letter.repeat(length));

afterEach(() => void vi.restoreAllMocks());

async function watchedService() {
  const service = await startService();
  const [borrow, giveBack] = [
    vi.spyOn(BufferPool.prototype, "borrow"),
    vi.spyOn(BufferPool.prototype, "giveBack"),
  ];
  const untilIdle = () =>
    eventually(async () => (await service.metric("protoshift_requests_in_flight")) === 1);
  return { service, borrow, giveBack, untilIdle };
}

test("a conversion that was answered gives back each of its buffers once", async () => {
  const { service, borrow, giveBack, untilIdle } = await watchedService();
  expect((await service.post(PATH, {}, messageOf("a"))).json).toBe("a".repeat(100_000));
  await untilIdle();
  expect(borrow).toHaveBeenCalledTimes(2);
  expect(giveBack.mock.calls.map(([buffer], place) => buffer === borrow.mock.results[place].value)).toEqual([
    true,
    true,
  ]);
});

test("a request that was refused, or whose client has gone, gives back none", async () => {
  const { service, borrow, giveBack, untilIdle } = await watchedService();
  expect((await service.post(PATH, {}, concat(messageOf("a"), "\b"))).status).toBe(422);
  const client = await connectTo(service.url);
  await client.write(concat(headOf(PATH, messageOf("a").length), messageOf("a").subarray(0, 50_000)));
  await eventually(() => borrow.mock.calls.length >= 2);
  client.socket.destroy();
  await untilIdle();
  expect(giveBack).not.toHaveBeenCalled();
});

test("a reply that still waits behind another when the connection closes gives back none", async () => {
  const { service, borrow, giveBack, untilIdle } = await watchedService();
  const client = await connectTo(service.url);
  // The client reads nothing, so the first reply fills the socket, and the second is ready but never sent.
  const [long, short] = [messageOf("\0", 4_000_000), messageOf("b")];
  await client.write(concat(headOf(PATH, long.length), long, headOf(PATH, short.length), short));
  const lent = () => borrow.mock.results.map(({ value }) => value).filter(({ length }) => length < 200_000);
  await eventually(() => lent().length === 2);
  client.socket.destroy();
  await untilIdle();
  expect(giveBack.mock.calls.filter(([buffer]) => lent().includes(buffer))).toEqual([]);
});

test("buffers that are out at one time never share memory, and those that came back are used again", () => {
  const pool = new BufferPool();
  const first = [20_000, 32_768, 32_769].map((length) => pool.borrow(length));
  for (const buffer of first) pool.giveBack(buffer);
  const lengths = [65_536, 32_768, 16_385, 32_768];
  const second = lengths.map((length) => pool.borrow(length));
  expect(second.map(({ length }) => length)).toEqual(lengths);
  expect(new Set(second.map(({ buffer }) => buffer)).size).toBe(4);
  expect(second.filter(({ buffer }) => first.some((old) => old.buffer === buffer))).toHaveLength(3);
});

test("a result of no bytes borrows nothing", async () => {
  const { service, borrow } = await watchedService();
  expect((await service.post("/encode", { message: "Empty" }, "{}")).status).toBe(200);
  expect(borrow).not.toHaveBeenCalled();
});

test("a spooled table cannot be read once its request has ended, since its descriptor may be another's", async () => {
  const resources = {
    memory: new Budget("inFlightBytes", DEFAULT_LIMITS),
    disk: new Budget("spoolBytes", DEFAULT_LIMITS),
    spoolDirectory: folderWith(),
    buffers: new BufferPool(),
  };
  const scope = new RequestScope(resources, new ServerResponse(new IncomingMessage(new Socket())));
  const file = await scope.spool([Buffer.from("table")]);
  expect(`${file.read(1, 3)}`).toBe("abl");
  scope.release();
  expect(() => file.read(1, 3)).toThrow(ProtoshiftError);
});
