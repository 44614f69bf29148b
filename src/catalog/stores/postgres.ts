import pg from "pg";
import { systemCodeOf } from "../../common/errors.js";
import { withLibpqSslMode } from "./postgres-url.js";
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

/** The server ends a statement after this long. The client gives up later, for a server that has gone silent. */
const STATEMENT_MILLISECONDS = 5000;

/**
 * Settings go in each transaction: PgBouncer refuses them at start-up, and shares sessions. Racing replicas rely on
 * read committed to see each other's rows, whatever the database's default.
 */
const BEGIN = `BEGIN ISOLATION LEVEL READ COMMITTED;
  SET LOCAL statement_timeout = ${STATEMENT_MILLISECONDS};
  SET LOCAL idle_in_transaction_session_timeout = ${6 * STATEMENT_MILLISECONDS}`;

/** Formatted by the server, since a timestamp's own text depends on DateStyle and TimeZone. */
const CREATED_AT = `to_char(created_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"') AS "createdAt"`;

/** The store that replicas share. It connects, and migrates, when first used, so that it can start without the database. */
export class PostgresStore implements SchemaStore {
  private readonly pool: pg.Pool;
  private migrated: Promise<void> | undefined;

  constructor(connectionString: string) {
    this.pool = new pg.Pool({
      connectionString: withLibpqSslMode(connectionString, process.env.PGSSLMODE),
      application_name: "protoshift",
      max: 5,
      connectionTimeoutMillis: 3000,
      query_timeout: 2 * STATEMENT_MILLISECONDS,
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

  list(after: string, limit: number): Promise<StoredSchema[]> {
    return this.query<StoredSchema>(
      `SELECT id, octet_length(descriptor_set) AS bytes, ${CREATED_AT} FROM protoshift_schemas
       WHERE id > $1 ORDER BY id LIMIT $2`,
      [after, limit],
    );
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
    this.migrated ??= this.transaction(migrate).catch((error) => {
      this.migrated = undefined;
      throw error;
    });
    await this.migrated;
    try {
      return (await this.transaction((client) => client.query<Row>(text, values))).rows;
    } catch (error) {
      // The database was replaced by an empty one.
      if (systemCodeOf(error) === UNDEFINED_TABLE) this.migrated = undefined;
      throw error;
    }
  }

  private async transaction<Result>(work: (client: pg.PoolClient) => Promise<Result>): Promise<Result> {
    const client = await this.pool.connect();
    try {
      await client.query(BEGIN);
      const result = await work(client);
      await client.query("COMMIT");
      client.release();
      return result;
    } catch (error) {
      // Closing the connection rolls back.
      client.release(true);
      throw error;
    }
  }
}

async function migrate(client: pg.PoolClient): Promise<void> {
  await client.query("SELECT pg_advisory_xact_lock($1)", [MIGRATION_LOCK]);
  // Asked first, so that a role that may not create tables can use a database that has them.
  const known = await client.query("SELECT 1 WHERE to_regclass('protoshift_migrations') IS NOT NULL");
  if (known.rowCount === 0)
    await client.query("CREATE TABLE protoshift_migrations (version integer PRIMARY KEY)");
  const { rows } = await client.query<{ version: number }>(
    "SELECT coalesce(max(version), 0) AS version FROM protoshift_migrations",
  );
  const [{ version }] = rows;
  if (version > MIGRATIONS.length)
    throw new Error(`The database has version ${version}, from a later release.`);
  for (let next = version; next < MIGRATIONS.length; next++) {
    await client.query(MIGRATIONS[next]);
    await client.query("INSERT INTO protoshift_migrations VALUES ($1)", [next + 1]);
  }
}
