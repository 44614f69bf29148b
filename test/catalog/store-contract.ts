import { createHash } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import type { SchemaStore } from "../../src/catalog/stores/store.js";

const setOf = (seed: number) => Buffer.from([0, 255, seed, 92, 39]);
const idOf = (seed: number) => createHash("sha256").update(setOf(seed)).digest("hex");

/** What every store must do. `createEmpty` gives a function that opens one and the same empty store, again and again. */
export function testStoreContract(createEmpty: () => Promise<() => SchemaStore>) {
  async function openStores(count: number) {
    const open = await createEmpty();
    const stores = Array.from({ length: count }, open);
    onTestFinished(async () => void (await Promise.all(stores.map((store) => store.close()))));
    return stores;
  }

  test("an empty store has nothing", async () => {
    const [store] = await openStores(1);
    expect([
      await store.get(idOf(1)),
      await store.delete(idOf(1)),
      await store.list("", 5),
      await store.existing([idOf(1)]),
    ]).toEqual([undefined, false, [], new Set()]);
  });

  test("what one process puts or deletes, another sees at once", async () => {
    const [one, other] = await openStores(2);
    expect([await one.put(idOf(1), setOf(1)), await other.put(idOf(1), setOf(1))]).toEqual([true, false]);
    expect(await other.get(idOf(1))).toEqual(setOf(1));
    expect(await other.existing([idOf(1), idOf(2)])).toEqual(new Set([idOf(1)]));
    expect([await other.delete(idOf(1)), await one.get(idOf(1))]).toEqual([true, undefined]);
  });

  test("processes that start together can all put", async () => {
    const stores = await openStores(6);
    await Promise.all(
      stores.flatMap((store, seed) => [store.put(idOf(seed), setOf(seed)), store.put(idOf(9), setOf(9))]),
    );
    for (const seed of [0, 1, 2, 3, 4, 5, 9]) expect(await stores[0].get(idOf(seed))).toEqual(setOf(seed));
  });

  test("a damaged copy is replaced", async () => {
    const [store] = await openStores(1);
    await store.put(idOf(1), Buffer.from("damaged"));
    expect([await store.put(idOf(1), setOf(1)), await store.get(idOf(1))]).toEqual([false, setOf(1)]);
  });

  test("of processes that race for a version, one wins", async () => {
    const stores = await openStores(6);
    for (const version of [1, 2]) {
      const won = await Promise.all(
        stores.map((store, seed) => store.addVersion({ name: "a", version, id: idOf(seed) }, setOf(seed))),
      );
      expect(won.filter(Boolean)).toHaveLength(1);
      expect(await stores[0].resolve([{ name: "a" }])).toMatchObject([
        { version, id: idOf(won.indexOf(true)) },
      ]);
    }
  });

  test("a deleted version keeps its number, and lets its schema go", async () => {
    const [one, other] = await openStores(2);
    for (const [name, version] of [
      ["a", 1],
      ["a", 2],
      ["B", 1],
      ["c", 1],
    ] as const)
      await one.addVersion({ name, version, id: idOf(version) }, setOf(version));
    expect(await other.delete(idOf(2))).toMatchObject({ name: "a", version: 2 });
    expect([
      await other.deleteVersions("a", 2),
      await one.deleteVersions("a", 2),
      await one.deleteVersions("c"),
    ]).toEqual([true, false, true]);
    expect(await one.resolve([{ name: "a", version: 2 }, { name: "a" }, { name: "b" }])).toMatchObject([
      undefined,
      { version: 1 },
      undefined,
    ]);
    expect([await one.history("a"), await other.history("c")]).toMatchObject([
      { versions: [{ version: 1 }], lastNumber: 2 },
      { versions: [], lastNumber: 1 },
    ]);
    expect(await one.addVersion({ name: "a", version: 2, id: idOf(3) }, setOf(3))).toBe(false);
    expect((await other.listNames("", 9)).map(({ name }) => name)).toEqual(["B", "a"]);
    expect(await other.listNames("B", 1)).toMatchObject([{ name: "a", version: 1 }]);
    expect(await one.delete(idOf(2))).toBe(true);
  });

  test("a version that races with the deletion of its schema keeps it", async () => {
    const [one, other] = await openStores(2);
    for (let seed = 1; seed < 12; seed++) {
      await one.put(idOf(seed), setOf(seed));
      await Promise.all([
        one.addVersion({ name: "a", version: seed, id: idOf(seed) }, setOf(seed)),
        other.delete(idOf(seed)),
      ]);
      expect(await other.get(idOf(seed))).toEqual(setOf(seed));
    }
  });

  test("pages come in the order of the ids", async () => {
    const [store] = await openStores(1);
    for (const seed of [1, 2, 3, 4, 5]) await store.put(idOf(seed), setOf(seed));
    const ids = [1, 2, 3, 4, 5].map(idOf).sort();
    const entry = (id: string) => ({ id, bytes: 5, createdAt: expect.stringMatching(/^\d{4}-.*Z$/) });
    expect(await store.list("", 2)).toEqual(ids.slice(0, 2).map(entry));
    expect(Math.abs(Date.parse((await store.list("", 1))[0].createdAt) - Date.now())).toBeLessThan(1_800_000);
    expect(await store.list(ids[1], 9)).toEqual(ids.slice(2).map(entry));
  });
}
