import { registryOf } from "../test/support/buf.js";
import { clientOf } from "../test/support/client.js";
import { startCommand } from "../test/support/command.js";
import { KINDS, schemasOf } from "./cases.js";
import { median, table, times } from "./measure.js";

const ROUNDS = 15;

export async function benchUpload(corpus: string | undefined): Promise<void> {
  const inCorpus = schemasOf(corpus);
  const sets = inCorpus.length > 0 ? inCorpus : [["generated", KINDS] as const];
  const client = clientOf((await startCommand()).url);
  const print = table("Median milliseconds.", ["schema", "  bytes", "upload", "parse and link", "ratio"], 24);
  for (const [name, set] of sets) {
    const uploads: number[] = [];
    const links: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      const start = performance.now();
      const id = await client.upload(set);
      const uploaded = performance.now();
      registryOf(set);
      uploads.push(uploaded - start);
      links.push(performance.now() - uploaded);
      await client.send("delete", `/schemas/${id}`);
    }
    print(
      name,
      set.length,
      median(uploads).toFixed(1),
      median(links).toFixed(1),
      times(median(uploads) / median(links)),
    );
  }
}
