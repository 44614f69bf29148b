import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

const shared = {
  // One more than the cores, since some tests wait for timers.
  maxWorkers: availableParallelism() + 1,
  setupFiles: ["test/support/setup.ts"],
};

export default defineConfig({
  test: {
    globalSetup: ["test/support/build.ts"],
    // What runs in the built command or on the pool's threads is not counted.
    coverage: { include: ["src/**/*.ts"], reporter: ["text"], thresholds: { lines: 88, branches: 81 } },
    projects: [
      {
        test: {
          ...shared,
          name: "node",
          include: ["test/**/*.test.ts"],
          exclude: ["test/system/**"],
          // Each worker loads the sources once, not once for each file.
          isolate: false,
          testTimeout: 180_000,
          hookTimeout: 180_000,
        },
      },
      // These need system packages, which .ci/run installs.
      {
        test: {
          ...shared,
          name: "system",
          include: ["test/system/**/*.test.ts"],
          testTimeout: 900_000,
          hookTimeout: 900_000,
          fileParallelism: false,
        },
      },
    ],
  },
});
