import pg from "pg";
import { systemCodeOf } from "../errors.js";
import type { SchemaStore, StoredSchema } from "./store.js";

/** Each takes the database from the version that is its index to the next. Released ones never change. */
const MIGRATIONS = [
  `CREATE TABLE protoshift_schemas (
     id text COLLATE "C" PRIMARY KEY,
     descriptor_set bytea NOT NULL,
     created_at timestamptz NOT NULL DEFAULT now()
   )`,
];

/** Names the advisory lock under which replicas migrate one at a time: "protoshi" in ASCII. */
const MIGRATION_LOCK = "8102661225469667433";

const UNDEFINED_TABLE = "42P01";

/** The store that replicas share. It connects, and migrates, when first used, so that it can start without the database. */
export class PostgresStore implements SchemaStore {
  private readonly pool: pg.Pool;
  private migrated: Promise<void> | undefined;

  constructor(connectionString: string) {
    this.pool = new pg.Pool({
      connectionString,
      application_name: "protoshift",
      max: 5,
      connectionTimeoutMillis: 3000,
      query_timeout: 10_000,
      keepAlive: true,
    });
    // A connection that breaks is dropped by the pool, and any query on it fails by itself.
    const ignore = (): void => undefined;
    this.pool.on("error", ignore).on("connect", (client) => client.on("error", ignore));
  }

  async put(id: string, descriptorSet: Buffer): Promise<boolean> {
    const [row] = await this.query<{ inserted: boolean }>(
      `INSERT INTO protoshift_schemas AS stored (id, descriptor_set) VALUES ($1, $2)
       ON CONFLICT (id) DO UPDATE SET descriptor_set = $2 WHERE stored.descriptor_set <> $2
       RETURNING xmax = 0 AS inserted`,
      [id, descriptorSet],
    );
    return row?.inserted ?? false;
  }

  async get(id: string): Promise<Buffer | undefined> {
    const [row] = await this.query<{ bytes: Buffer }>(
      "SELECT descriptor_set AS bytes FROM protoshift_schemas WHERE id = $1",
      [id],
    );
    return row?.bytes;
  }

  async delete(id: string): Promise<boolean> {
    return (await this.query("DELETE FROM protoshift_schemas WHERE id = $1 RETURNING id", [id])).length > 0;
  }

  async list(after: string, limit: number): Promise<StoredSchema[]> {
    const rows = await this.query<{ id: string; bytes: number; created_at: Date }>(
      `SELECT id, octet_length(descriptor_set) AS bytes, created_at FROM protoshift_schemas
       WHERE id > $1 ORDER BY id LIMIT $2`,
      [after, limit],
    );
    return rows.map(({ id, bytes, created_at }) => ({ id, bytes, createdAt: created_at.toISOString() }));
  }

  async existing(ids: string[]): Promise<Set<string>> {
    const rows = await this.query<{ id: string }>("SELECT id FROM protoshift_schemas WHERE id = ANY($1)", [
      ids,
    ]);
    return new Set(rows.map(({ id }) => id));
  }

  close(): Promise<void> {
    return this.pool.end();
  }

  private async query<Row extends pg.QueryResultRow>(text: string, values: unknown[]): Promise<Row[]> {
    this.migrated ??= this.migrate().catch((error) => {
      this.migrated = undefined;
      throw error;
    });
    await this.migrated;
    try {
      return (await this.pool.query<Row>(text, values)).rows;
    } catch (error) {
      // The database was replaced by an empty one.
      if (systemCodeOf(error) === UNDEFINED_TABLE) this.migrated = undefined;
      throw error;
    }
  }

  private async migrate(): Promise<void> {
    const client = await this.pool.connect();
    try {
      await client.query("BEGIN");
      await client.query("SELECT pg_advisory_xact_lock($1)", [MIGRATION_LOCK]);
      // Asked first, so that a role that may not create tables can use a database that has them.
      const known = await client.query("SELECT 1 WHERE to_regclass('protoshift_migrations') IS NOT NULL");
      if (known.rowCount === 0) {
        await client.query("CREATE TABLE protoshift_migrations (version integer PRIMARY KEY)");
      }
      const { rows } = await client.query(
        "SELECT coalesce(max(version), 0) AS version FROM protoshift_migrations",
      );
      const { version } = rows[0] as { version: number };
      if (version > MIGRATIONS.length) {
        throw new Error(`The database has version ${version}, from a later release.`);
      }
      for (let next = version; next < MIGRATIONS.length; next++) {
        await client.query(MIGRATIONS[next]);
        await client.query("INSERT INTO protoshift_migrations VALUES ($1)", [next + 1]);
      }
      await client.query("COMMIT");
      client.release();
    } catch (error) {
      // Closing the connection rolls back.
      client.release(true);
      throw error;
    }
  }
}
