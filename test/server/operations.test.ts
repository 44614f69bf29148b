import { describe, expect, test } from "vitest";
import { eventually } from "../support/command.js";
import { hex } from "../support/files.js";
import { startService } from "../support/service.js";
import { connectTo, headOf } from "../support/socket.js";
import { concat, delimited, lengthPrefixed } from "../support/wire.js";

const SOURCE = 'syntax = "proto3"; message Note { string text = 1; }';
const EMPTY = "/decode?message=google.protobuf.Empty";

describe("keys", () => {
  const api = { PROTOSHIFT_API_KEYS: "user-1, user-2" };
  const admin = { PROTOSHIFT_ADMIN_KEYS: "boss" };

  test.each([
    [{}, undefined, [200, 200, 201, 404]],
    [admin, undefined, [200, 200, 401, 401]],
    [admin, "boss", [200, 200, 201, 404]],
    [api, "user-2", [200, 200, 403, 403]],
    [{ ...api, ...admin }, undefined, [401, 401, 401, 401]],
    [{ ...api, ...admin }, "user-", [401, 401, 401, 401]],
    [{ ...api, ...admin }, "user-1", [200, 200, 403, 403]],
    [{ ...api, ...admin }, "boss", [200, 200, 201, 404]],
  ])("with %j, the key %s converts, reads, stores and deletes with %j", async (env, key, statuses) => {
    const service = await startService(env);
    const headers = key ? { authorization: `bearer ${key}` } : {};
    const answers = [
      await service.post(EMPTY, {}, "", headers),
      await service.get("/schemas", {}, headers),
      await service.post("/schemas", {}, SOURCE, headers),
      await service.send("delete", `/schemas/${"0".repeat(64)}`, {}, undefined, headers),
    ];
    expect(answers.map(({ status }) => status)).toEqual(statuses);
    for (const { status, headers } of answers) {
      expect(headers["www-authenticate"]).toBe(status === 401 ? "Bearer" : undefined);
    }
    for (const path of ["/healthz", "/readyz", "/metrics", "/", "/docs", "/openapi.yaml"]) {
      expect((await service.get(path)).status).toBe(200);
    }
  });

  test("are checked before the body is read", async () => {
    const client = await connectTo((await startService(api)).url);
    await client.write(headOf(EMPTY, 1000));
    expect(await client.until(/}$/)).toContain("UNAUTHENTICATED");
    client.socket.destroy();
  });
});

test("the log has requests, but no payload, query or key", async () => {
  const service = await startService({ PROTOSHIFT_API_KEYS: "secret-key", PROTOSHIFT_TRUST_PROXY: "1" });
  const headers = {
    authorization: "Bearer secret-key",
    "x-request-id": "from-gateway",
    "x-forwarded-for": "192.0.2.9, 192.0.2.1",
  };
  await service.post(
    "/encode",
    { message: "google.protobuf.Duration", "protobuf.write-null-string-literal": "secret-query" },
    '"secret-payload"',
    headers,
  );
  await eventually(() => service.logs.length > 0);
  expect(JSON.parse(service.logs[0])).toMatchObject({
    level: 30,
    reqId: "from-gateway",
    route: "/encode",
    status: 422,
    code: "INVALID_VALUE",
    ip: "192.0.2.1",
  });
  expect(service.logs.join()).not.toContain("secret");
});

test("X-Forwarded-For is not believed unless the proxy is trusted", async () => {
  const service = await startService();
  await service.get("/nope", {}, { "x-forwarded-for": "192.0.2.1" });
  expect(JSON.parse(await eventually(() => service.logs[0])).ip).toBe("127.0.0.1");
});

test("every reply has a request id and nosniff", async () => {
  const service = await startService();
  for (const path of [EMPTY, "/nope", "/schemas/check", "/%zz"]) {
    const { headers } = await service.post(path, {}, "", {
      "x-request-id": "abc-1",
      connection: "keep-alive",
    });
    expect(headers).toMatchObject({
      "x-request-id": "abc-1",
      "x-content-type-options": "nosniff",
      "keep-alive": "timeout=620",
    });
  }
  const ids = await Promise.all(
    ["", "a b"].map(
      async (id) => (await service.get("/healthz", {}, { "x-request-id": id })).headers["x-request-id"],
    ),
  );
  expect(ids).toEqual([expect.stringMatching(/^\w+-\d+$/), expect.stringMatching(/^\w+-\d+$/)]);
  expect(ids[0]).not.toBe(ids[1]);
});

test("CORS lets the listed origins in, and needs no key for a preflight", async () => {
  const origin = "https://app.example";
  const service = await startService({ PROTOSHIFT_CORS_ORIGINS: origin, PROTOSHIFT_API_KEYS: "k" });
  const preflight = await service.send("options", "/decode", {}, undefined, {
    origin,
    "access-control-request-method": "POST",
    "access-control-request-headers": "authorization",
  });
  expect(preflight).toMatchObject({
    status: 204,
    headers: { "access-control-allow-origin": origin, "access-control-allow-headers": "authorization" },
  });
  for (const authorization of ["Bearer k", "Bearer wrong"]) {
    const { headers } = await service.post(EMPTY, {}, "", { origin, authorization });
    expect(headers).toMatchObject({
      "access-control-allow-origin": origin,
      "access-control-expose-headers": expect.stringContaining("Protoshift-Records"),
    });
  }
  expect(
    (await service.post(EMPTY, {}, "", { origin: "https://other.example" })).headers[
      "access-control-allow-origin"
    ],
  ).toBeUndefined();
  expect(
    (await (await startService()).post(EMPTY, {}, "", { origin })).headers["access-control-allow-origin"],
  ).toBeUndefined();
});

test("a path prefix is taken off", async () => {
  const service = await startService({ PROTOSHIFT_BASE_PATH: "/proto/" });
  const statuses = await Promise.all(
    ["/proto/healthz", "/healthz", "/proto/", "/protohealthz"].map(
      async (path) => (await service.get(path)).status,
    ),
  );
  expect(statuses).toEqual([200, 200, 200, 404]);
  expect((await service.get("/proto")).headers.location).toBe("./proto/");
});

test("pages have a strict policy, and serve only their own files", async () => {
  const service = await startService();
  for (const path of ["/", "/docs"]) {
    expect((await service.get(path)).headers["content-security-policy"]).toMatch(
      /^default-src 'none'; script-src 'self';/,
    );
  }
  for (const path of ["/assets/..%2Fmain.js", "/assets/examples/..%2Fpackage.json", "/assets/nope.js"]) {
    expect((await service.get(path)).status).toBe(404);
  }
});

test("metrics count requests and records under labels that no request can choose", async () => {
  const service = await startService();
  await service.post(`${EMPTY}&framing=delimited&mode=PERMISSIVE`, {}, hex("00 01ff 00"));
  for (const path of ["/a", "/b", "/schemas/c"]) await service.get(path);
  const { text } = await service.get("/metrics");
  for (const line of [
    'protoshift_requests_total{route="unknown",status="404"} 2',
    'protoshift_requests_total{route="/schemas/:id",status="404"} 1',
    'protoshift_errors_total{code="NOT_FOUND"} 2',
    'protoshift_records_total{route="/decode"} 3',
    'protoshift_malformed_records_total{route="/decode"} 1',
    "# TYPE protoshift_request_duration_seconds histogram",
    'protoshift_request_duration_seconds_bucket{le="+Inf",route="unknown"} 2',
    'protoshift_request_duration_seconds_count{route="/decode"} 1',
  ]) {
    expect(text.split("\n")).toContain(line);
  }
});

describe("clients that stall or talk nonsense get a problem", async () => {
  const service = await startService({
    PROTOSHIFT_IDLE_TIMEOUT_SECONDS: "1",
    PROTOSHIFT_REQUEST_TIMEOUT_SECONDS: "2",
  });

  test.concurrent.each([
    ["silence", "", 408],
    ["half of the headers", "POST /decode HTTP/1.1\r\n", 408],
    ["half of the body", `${headOf(EMPTY, 10)}12`, 408],
    ["half of a stream", `${headOf(`${EMPTY}&framing=delimited`, 10)}\0`, 408],
    ["no HTTP", "hello\r\n\r\n", 400],
    ["huge headers", `GET /?${"a".repeat(70_000)} HTTP/1.1\r\n\r\n`, 431],
  ])("%s", async (_, sent, status) => {
    const client = await connectTo(service.url);
    await client.write(sent);
    expect(await client.all()).toMatch(
      new RegExp(`^HTTP/1.1 ${status} .*application/problem\\+json.*"code":"INVALID_REQUEST"`, "s"),
    );
  });

  test.concurrent("a body that drips on and on", async () => {
    const client = await connectTo(service.url);
    await client.write(headOf(EMPTY, 1000));
    const drip = setInterval(() => client.socket.write("\0"), 100);
    expect(await client.all().finally(() => clearInterval(drip))).toContain(
      "PROTOSHIFT_REQUEST_TIMEOUT_SECONDS",
    );
  });

  test.concurrent("those that reached a route are logged with the status that they got", async () => {
    await eventually(() => service.logs.filter((line) => JSON.parse(line).status === 408).length === 3);
  });

  test.concurrent("one that does not read its reply is cut off", async () => {
    const records = lengthPrefixed(...Array(30).fill(delimited(1, "x".repeat(1e6))));
    const client = await connectTo(service.url);
    await client.write(
      concat(headOf("/decode?message=StringValue&framing=delimited", records.length), records),
    );
    await eventually(() => service.logs.some((line) => JSON.parse(line).records === 30));
    expect(await service.metric("protoshift_spool_bytes")).toBe(0);
    const [head, body] = (await client.all()).split("\r\n\r\n");
    expect(body.length).toBeLessThan(Number(/content-length: (\d+)/.exec(head)?.[1]));
  });
});

test("time that the service spends on other work is not held against a client", async () => {
  const service = await startService({ PROTOSHIFT_REQUEST_TIMEOUT_SECONDS: "1" });
  const client = await connectTo(service.url);
  await client.write(`${headOf(`${EMPTY}&framing=delimited`, 2, "Connection: close")}\0`);
  await eventually(async () => (await service.metric("protoshift_requests_in_flight")) === 2);
  client.socket.write("\0");
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2100);
  expect(await client.all()).toMatch(/^HTTP\/1.1 200 .*\[{},{}]$/s);
});
