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
