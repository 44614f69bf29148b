/**
 * Builds the Dockerfile with buildah and runs the result. It needs root, but no Docker engine and no image
 * registry: the base image is made here, of the Node that NODE_BINARY names and this machine's npm and shell.
 */
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { clientOf } from "../support/client.js";
import { freePort, listeningAt, startProcess } from "../support/command.js";
import { folderWith, ROOT } from "../support/files.js";

const run = (command: string, ...args: string[]) =>
  execFileSync(command, args, { cwd: ROOT, encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 26 }).trim();
const CERTIFICATES = process.env.NODE_EXTRA_CA_CERTS ?? "/etc/ssl/certs/ca-certificates.crt";
const storage = folderWith();
const buildah = (...args: string[]) =>
  run(
    "buildah",
    "--root",
    `${storage}/root`,
    "--runroot",
    `${storage}/run`,
    "--storage-driver",
    "vfs",
    ...args,
  );

function makeBaseImage() {
  const container = buildah("from", "scratch");
  const root = buildah("mount", container);
  const node = process.env.NODE_BINARY ?? process.execPath;
  const programs = [node, "/bin/sh", "/usr/bin/env", "/bin/mkdir", "/bin/ln"];
  const libraries = run("ldd", ...programs).match(/\/\S+(?= \(0x)/g) as string[];
  // The bundler's native module needs these as well.
  const libc = dirname(libraries.find((path) => path.endsWith("/libc.so.6")) as string);
  const more = ["libdl.so.2", "libpthread.so.0", "librt.so.1", "libutil.so.1"].map((name) =>
    join(libc, name),
  );
  for (const path of new Set([...programs.slice(1), ...libraries, ...more])) {
    cpSync(realpathSync(path), join(root, path));
  }
  cpSync(realpathSync(node), join(root, "usr/bin/node"));
  cpSync(dirname(dirname(realpathSync(run("which", "npm")))), join(root, "usr/lib/npm"), { recursive: true });
  run("chroot", root, "/bin/ln", "-s", "/usr/lib/npm/bin/npm-cli.js", "/usr/bin/npm");
  run("mkdir", "-m", "1777", join(root, "tmp"));
  // npm in the build uses this machine's cache, registry and certificates.
  cpSync(CERTIFICATES, join(root, CERTIFICATES), { dereference: true });
  const env = [
    "PATH=/usr/bin:/bin",
    "npm_config_prefer_offline=true",
    `NODE_EXTRA_CA_CERTS=${CERTIFICATES}`,
    "npm_config_cache=/cache",
    `npm_config_registry=${run("npm", "config", "get", "registry")}`,
  ];
  buildah("config", ...env.flatMap((setting) => ["--env", setting]), container);
  buildah("commit", "--rm", container, "base");
}

test("the image converts and stores as a plain user on a read-only root, and its health check tells", async () => {
  makeBaseImage();
  const flags = [
    "--isolation",
    "chroot",
    "--pull-never",
    "--format",
    "docker",
    "--volume",
    `${run("npm", "config", "get", "cache")}:/cache`,
  ];
  buildah("build", ...flags, "--build-arg", "BASE_IMAGE=localhost/base", "--tag", "protoshift", ".");
  const { config } = JSON.parse(buildah("inspect", "--type", "image", "protoshift")).Docker;
  const root = buildah("mount", buildah("from", "--pull-never", "protoshift"));
  expect(config).toMatchObject({ User: "1000:1000", Env: expect.arrayContaining(["HOST=0.0.0.0"]) });
  expect(
    ["fastify", "vitest", "rolldown", "../src"].map((name) =>
      existsSync(join(root, "app/node_modules", name)),
    ),
  ).toEqual([true, false, false, false]);

  const env = [...config.Env, "HOST=127.0.0.1", `PORT=${await freePort()}`];
  // In a mount namespace of its own, where only /data can be written.
  const script =
    'set -e; mount --bind "$0" "$0"; mount --bind "$0/data" "$0/data"; mount -o remount,bind,ro "$0"; exec chroot "$@"';
  const inImage = (command: string[]) =>
    startProcess("unshare", [
      "--mount",
      "sh",
      "-c",
      script,
      root,
      `--userspec=${config.User}`,
      root,
      "/usr/bin/env",
      "-i",
      "-C",
      config.WorkingDir,
      ...env,
      ...command,
    ]);
  const checkHealth = () => inImage(config.Healthcheck.Test.slice(1)).exited;
  expect(await checkHealth()).toBe(1);

  const service = await listeningAt(inImage(config.Entrypoint));
  const client = clientOf(service.url);
  const { schema, encode, decode } = await client.converterOf(
    readFileSync(join(ROOT, "examples/person.proto")),
    "Person",
  );
  expect((await decode((await encode({ name: "Ada" })).bytes)).json).toEqual({ name: "Ada" });
  expect(readdirSync(join(root, "data/v1"))).toEqual([`${schema}.binpb`]);
  expect([(await client.get("/")).status, await checkHealth(), await service.stop()]).toEqual([200, 0, 0]);
});
