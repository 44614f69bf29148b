/**
 * Release 1f90306 wrote the folder `v1`, and the database of which postgres.sql is the dump. Each was given
 * examples/person.proto and SOURCE. Neither may ever be written again.
 */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import type { clientOf } from "../../support/client.js";
import { hex } from "../../support/files.js";

export const FORMAT_1 = import.meta.dirname;

const SOURCE = "message Old { optional int32 a = 1 [default = 7]; }";

export async function expectFormat1Opens(service: ReturnType<typeof clientOf>) {
  const ids = readdirSync(join(FORMAT_1, "v1"))
    .map((name) => name.slice(0, 64))
    .sort();
  expect((await service.get("/schemas")).json.schemas.map(({ id }: { id: string }) => id)).toEqual(ids);
  for (const id of ids)
    expect((await service.get(`/schemas/${id}/descriptor`)).bytes).toEqual(
      readFileSync(join(FORMAT_1, "v1", `${id}.binpb`)),
    );
  const again = await service.post("/schemas", {}, SOURCE);
  expect([again.status, ids.includes(again.json.id)]).toEqual([200, true]);
  expect((await service.send("put", "/names/old", { schema: again.json.id })).json.version).toBe(1);
  expect((await service.post("/decode", { schema: "old@1", message: "Old" }, hex("0801"))).json).toEqual({
    a: 1,
  });
}
