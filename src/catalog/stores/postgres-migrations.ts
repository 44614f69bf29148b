import type pg from "pg";

/** Each takes the database from the version that is its index to the next. Released ones never change. */
const MIGRATIONS = [
  `CREATE TABLE protoshift_schemas (
     id text COLLATE "C" PRIMARY KEY,
     descriptor_set bytea NOT NULL,
     created_at timestamptz NOT NULL DEFAULT now()
   )`,
  // A deleted version keeps its row, and so its number. The table may be there from before a step back.
  `CREATE TABLE IF NOT EXISTS protoshift_versions (
     name text COLLATE "C",
     version integer,
     id text COLLATE "C" REFERENCES protoshift_schemas,
     created_at timestamptz NOT NULL DEFAULT now(),
     PRIMARY KEY (name, version)
   );
   CREATE INDEX IF NOT EXISTS protoshift_versions_id ON protoshift_versions (id)`,
];

/** Names the advisory lock under which replicas migrate one at a time: "protoshi" in ASCII. */
const MIGRATION_LOCK = "8102661225469667433";

export async function migrate(client: pg.PoolClient): Promise<void> {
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
