import { execFileSync } from "node:child_process";
import { chownSync, readdirSync } from "node:fs";
import { join } from "node:path";
import pg from "pg";
import { afterAll } from "vitest";
import { eventually, freePort, startProcess } from "../../support/command.js";
import { folderWith } from "../../support/files.js";

const VERSIONS = "/usr/lib/postgresql";

/** A PostgreSQL of its own on loopback. It refuses to run as root. */
export async function startPostgres() {
  const bin = join(VERSIONS, readdirSync(VERSIONS).sort().at(-1) as string, "bin");
  const idOf = (flag: string) => Number(execFileSync("id", [flag, "postgres"]));
  const user = process.getuid?.() === 0 ? { uid: idOf("-u"), gid: idOf("-g") } : undefined;
  const cwd = folderWith();
  if (user) chownSync(cwd, user.uid, user.gid);
  execFileSync(join(bin, "initdb"), ["-D", "data", "-U", "test", "-A", "trust", "--no-sync"], {
    cwd,
    ...user,
    stdio: "pipe",
  });
  const port = await freePort();
  const urlOf = (database: string) => `postgres://test@127.0.0.1:${port}/${database}`;

  async function query(url: string, text: string) {
    const client = new pg.Client(url);
    await client.connect();
    return client.query(text).finally(() => client.end());
  }

  let server: ReturnType<typeof startProcess>;
  let databases = 0;
  const postgres = {
    query,
    async start() {
      server = startProcess(
        join(bin, "postgres"),
        ["-D", "data", "-p", `${port}`, "-h", "127.0.0.1", "-k", ""],
        { cwd, ...user },
      );
      await eventually(() => query(urlOf("postgres"), "SELECT 1"));
    },
    /** SIGINT is PostgreSQL's fast shutdown, which breaks open connections. */
    stop: () => server.stop("SIGINT"),
    async createDatabase() {
      const name = `test${++databases}`;
      await query(urlOf("postgres"), `CREATE DATABASE ${name}`);
      return urlOf(name);
    },
  };
  await postgres.start();
  afterAll(() => postgres.stop());
  return postgres;
}
