const steps: (() => unknown)[] = [];

/** Runs `step` once the test file, or the benchmark, is done. */
export function onCleanup(step: () => unknown) {
  steps.push(step);
}

/** The last step comes first, so that a process stops before its folder is removed. */
export async function cleanUp() {
  for (const step of steps.splice(0).reverse()) await step();
}
