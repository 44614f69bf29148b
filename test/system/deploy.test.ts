import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { readSettings } from "../../src/cli/serve/settings.js";
import { folderWith, ROOT } from "../support/files.js";

const { shutdownSeconds } = readSettings({});
const manifests = parseAllDocuments(readFileSync(join(ROOT, "deploy/kubernetes.yaml"), "utf8")).map((one) =>
  one.toJS(),
);

test("docker-compose reads compose.yaml, whose replicas get time to stop", () => {
  const env = { ...process.env, POSTGRES_PASSWORD: "password", PROTOSHIFT_ADMIN_KEYS: "key" };
  const { services } = parse(
    `${execFileSync("docker-compose", ["-f", "deploy/compose.yaml", "config"], { cwd: ROOT, env })}`,
  );
  expect(readSettings(services["replica-1"].environment).adminKeys).toEqual(["key"]);
  expect(Number.parseInt(services["replica-2"].stop_grace_period, 10)).toBeGreaterThan(shutdownSeconds);
});

/** What the compiler says against the manifests, as values of the types that are generated from Kubernetes' schemas. */
function complaintsAbout(objects: { apiVersion: string; kind: string }[]) {
  const source = objects.map((object) => {
    const group = object.apiVersion === "v1" ? "core/v1" : object.apiVersion;
    return `(${JSON.stringify(object)}) satisfies import("kubernetes-types/${group}").${object.kind};`;
  });
  const cwd = folderWith({ "check.ts": source.join("\n") });
  symlinkSync(join(ROOT, "node_modules"), join(cwd, "node_modules"));
  return `${spawnSync(join(ROOT, "node_modules/.bin/tsc"), ["--strict", "--noEmit", "--types", "", "check.ts"], { cwd }).stdout}`;
}

test("kubernetes.yaml fits Kubernetes' schemas, which a misspelt key would not", () => {
  expect(complaintsAbout(manifests)).toBe("");
  expect(
    complaintsAbout(JSON.parse(JSON.stringify(manifests).replace("livenessProbe", "liveProbe"))),
  ).toContain("liveProbe");
});

test("a pod asks for the disk of its spool, and gets time to stop", () => {
  const pod = manifests[0].spec.template.spec;
  const [{ env, resources, lifecycle }] = pod.containers;
  const { limits } = readSettings(
    Object.fromEntries(env.map(({ name, value }: Record<string, string>) => [name, value])),
  );
  const bytesOf = (quantity: string) => Number(/^(\d+)Gi$/.exec(quantity)?.[1]) * 2 ** 30;
  for (const quantity of [resources.requests["ephemeral-storage"], pod.volumes[0].emptyDir.sizeLimit]) {
    expect(bytesOf(quantity)).toBeGreaterThanOrEqual(limits.spoolBytes);
  }
  expect(pod.terminationGracePeriodSeconds).toBeGreaterThan(
    shutdownSeconds + Number(lifecycle.preStop.exec.command[1]),
  );
});
