import { execFileSync } from "node:child_process";
import { chownSync, readdirSync, writeFileSync } from "node:fs";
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
  const certificate = ["-keyout", "data/server.key", "-out", "data/server.crt", "-subj", "/CN=database"];
  execFileSync("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", ...certificate], {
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
    certificate: join(cwd, "data/server.crt"),
    /** The same database through a PgBouncer that shares sessions between transactions. */
    async behindPgBouncer(url: string) {
      const bouncerPort = await freePort();
      const settings = `[databases]\n* = host=127.0.0.1 port=${port} user=test\n[pgbouncer]\nlisten_addr = 127.0.0.1
listen_port = ${bouncerPort}\nunix_socket_dir =\nauth_type = any\npool_mode = transaction\n`;
      writeFileSync(join(cwd, `${bouncerPort}.ini`), settings);
      startProcess("/usr/sbin/pgbouncer", [`${bouncerPort}.ini`], { cwd, ...user });
      const bounced = url.replace(`:${port}/`, `:${bouncerPort}/`);
      await eventually(() => query(bounced, "SELECT 1"));
      return bounced;
    },
    async start() {
      server = startProcess(
        join(bin, "postgres"),
        ["-D", "data", "-p", `${port}`, "-h", "127.0.0.1", "-k", "", "-c", "ssl=on"],
        { cwd, ...user },
      );
      await eventually(() => query(urlOf("postgres"), "SELECT 1"));
    },
    /** SIGINT is PostgreSQL's fast shutdown, which breaks open connections. */
    stop: () => server.stop("SIGINT"),
    async createDatabase(...settings: string[]) {
      const name = `test${++databases}`;
      await query(urlOf("postgres"), `CREATE DATABASE ${name}`);
      for (const setting of settings) await query(urlOf("postgres"), `ALTER DATABASE ${name} SET ${setting}`);
      return urlOf(name);
    },
  };
  await postgres.start();
  afterAll(() => postgres.stop());
  return postgres;
}
