/**
 * Gives `sslmode` the meaning that it has in psql and every libpq client, where pg would take each mode for
 * verify-full. Without `sslrootcert`, verify-ca has no such meaning and stays verify-full.
 */
export function withLibpqSslMode(connectionString: string, defaultMode: string | undefined): string {
  const given = new URLSearchParams(connectionString.split("?")[1]);
  const mode = given.get("sslmode") ?? (given.has("ssl") ? undefined : defaultMode);
  const differs =
    mode === "require" || mode === "prefer" || (mode === "verify-ca" && given.has("sslrootcert"));
  if (!differs || given.has("uselibpqcompat")) return connectionString;
  return `${connectionString}${connectionString.includes("?") ? "&" : "?"}sslmode=${mode}&uselibpqcompat=true`;
}
