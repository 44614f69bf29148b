import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv2020 } from "ajv/dist/2020.js";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { generatedFiles } from "../../docs/generate.js";
import type { Answer } from "../support/client.js";
import { hex, ROOT } from "../support/files.js";
import { startService } from "../support/service.js";

test.each(await generatedFiles())("%s is up to date (npm run generate)", (path, text) => {
  expect(readFileSync(join(ROOT, path), "utf8")).toBe(text);
});

test("openapi.yaml passes Redocly's lint", () => {
  const env = { ...process.env, REDOCLY_TELEMETRY: "off", REDOCLY_SUPPRESS_UPDATE_NOTICE: "true" };
  const { status, stdout } = spawnSync(
    join(ROOT, "node_modules/.bin/redocly"),
    ["lint", "openapi.yaml", "--format=json"],
    { cwd: ROOT, env, encoding: "utf8" },
  );
  // The project has not chosen a licence.
  const problems = JSON.parse(stdout).problems.filter(
    ({ ruleId }: { ruleId: string }) => ruleId !== "info-license",
  );
  expect([status, problems]).toEqual([0, []]);
});

test("real replies of every operation fit openapi.yaml, and /docs shows them all", async () => {
  const service = await startService();
  const locked = await startService({ PROTOSHIFT_API_KEYS: "k" });
  const document = parse((await service.get("/openapi.yaml")).text);
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  const source = readFileSync(join(ROOT, "examples/person.proto"), "utf8");
  const created = await service.post("/schemas", {}, source);
  const { schema, decode, encode, describe } = await service.converterOf(source, "Person");

  const answers: [operation: string, Answer][] = [
    ["post /schemas", created],
    ["post /schemas", await service.post("/schemas", {}, source)],
    ["post /schemas", await service.post("/schemas", {}, "message {")],
    ["post /schemas", await locked.post("/schemas", {}, source, { authorization: "Bearer k" })],
    ["post /schemas/check", await service.post("/schemas/check", {}, 'import "a.proto";')],
    ["get /schemas", await service.get("/schemas")],
    ["get /schemas", await locked.get("/schemas")],
    ["get /schemas/{id}", await service.get(`/schemas/${schema}`)],
    ["get /schemas/{id}/descriptor", await service.get(`/schemas/${schema}/descriptor`)],
    ["put /names/{name}", await service.send("put", "/names/a", {}, source)],
    ["put /names/{name}", await service.send("put", "/names/a", {}, "message B {}")],
    ["get /names", await service.get("/names")],
    ["get /names/{name}", await service.get("/names/a")],
    ["delete /schemas/{id}", await service.send("delete", `/schemas/${schema}`)],
    ["delete /names/{name}", await service.send("delete", "/names/a")],
    ["post /decode", await decode("CgFB")],
    ["post /decode", await decode(hex("0a0141"))],
    ["post /decode", await decode(hex("00"), { framing: "delimited" }, { accept: "application/x-ndjson" })],
    ["post /decode", await decode(hex("0a"), { mode: "DROPMALFORMED" })],
    ["post /decode", await decode(hex("010a"), { framing: "delimited" })],
    ["post /decode", await decode(hex("ffffffff0f"), { framing: "delimited" })],
    ["post /encode", await encode({ name: "A" })],
    ["post /encode", await encode({ name: "A" }, { encoding: "hex" })],
    ["post /encode", await encode({ role: "AUTOR" })],
    ["post /encode", await encode("{", { message: "Nope" })],
    ["post /inspect", await service.post("/inspect", {}, hex("0a020801 0b0c 12"))],
    ["post /inspect", await service.post("/inspect", { framing: "lines" }, "CAE=\nnull\n")],
    ["post /identify", await service.post("/identify", { schema }, "CgFB")],
    ["get /messages", await service.get("/messages", { schema })],
    [
      "post /messages",
      await service.form("/messages", [["descriptor", "message A {} service S { rpc M(A) returns (A); }"]]),
    ],
    ["get /describe", await describe()],
    [
      "post /describe",
      await service.envelope("/describe", { schema, message: "Person", options: { as: "spark-ddl" } }),
    ],
    ["delete /schemas/{id}", await service.send("delete", `/schemas/${schema}`)],
    ["get /healthz", await service.get("/healthz")],
    ["get /readyz", await service.get("/readyz")],
    ["get /metrics", await service.get("/metrics")],
  ];
  for (const [operation, answer] of answers) {
    const [method, path] = operation.split(" ");
    const documented = document.paths[path][method].responses[answer.status];
    const type = answer.headers["content-type"]?.split(";")[0];
    expect(Object.keys(documented.content ?? { undefined }), `${operation} ${answer.status}`).toContain(
      `${type}`,
    );
    if (type === undefined) continue;
    const value = /[/+]json$/.test(type) ? answer.json : answer.text;
    expect(
      ajv.validate({ ...documented.content[type].schema, components: document.components }, value),
      `${operation}: ${ajv.errorsText()}`,
    ).toBe(true);
    if (answer.status >= 400) expect(documented.description).toContain(value.code);
  }

  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.keys(methods as object).map((method) => `${method} ${path}`),
  );
  expect(new Set(answers.map(([operation]) => operation))).toEqual(new Set(operations));
  const { paths } = (await service.get("/docs/json")).json;
  expect(paths).toMatchObject(document.paths);
  expect([paths["/decode"].post.tags, paths["/names"].get.tags]).toEqual([["Convert"], ["Names"]]);
});
