/** Finding each payload's message among those of all the schemas together. */

import { library } from "./built.js";
import { type Case, schemasOf } from "./cases.js";
import { median, table } from "./measure.js";

/** The right message counts as found if it ranks first, with at most this many equals. */
const MAX_EQUALS = 2;

export async function benchIdentify(cases: Case[], corpus: string | undefined): Promise<void> {
  const sets = [...new Set(cases.map(({ set }) => set)), ...schemasOf(corpus).map(([, set]) => set)];
  const start = performance.now();
  const tree = await library.loadTree(Object.fromEntries(sets.map((set, index) => [`${index}.binpb`, set])));
  const loading = `${tree.messages.length} messages, loaded in ${(performance.now() - start).toFixed(0)} ms.`;
  const print = table(loading, ["payload", "  bytes", "rank", "equals", "    ms"], 48);
  const results = cases.map(({ name, message, payload }) => {
    const start = performance.now();
    const { candidates } = tree.identify(payload);
    const milliseconds = performance.now() - start;
    const rank = candidates.find((candidate) => candidate.message === message)?.rank;
    const equals = candidates.filter((other) => other.rank === rank && other.message !== message).length;
    print(name, payload.length, rank ?? "none", equals, milliseconds.toFixed(0));
    return { isFound: rank === 1 && equals <= MAX_EQUALS, milliseconds };
  });
  const durations = results.map(({ milliseconds }) => milliseconds);
  console.log(
    `Found ${results.filter(({ isFound }) => isFound).length} of ${cases.length},`,
    `in a median of ${median(durations).toFixed(0)} ms and at most ${Math.max(...durations).toFixed(0)} ms.`,
  );
}
