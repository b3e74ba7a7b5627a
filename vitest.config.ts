import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const dist = fileURLToPath(new URL("dist/", import.meta.url));

export default defineConfig({
  // Tests name the source and run its compiled form: worker threads and child processes cannot load TypeScript.
  resolve: { alias: [{ find: /^(?:\.\.\/)+src\/(?!console\/)/, replacement: dist }] },
  test: {
    globalSetup: ["test/support/compile.ts"],
    server: { deps: { external: [new RegExp(`^${dist.replace(/[^\w/]/g, "\\$&")}`)] } },
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 45_000, interval: 25 } },
    projects: [
      {
        extends: true,
        test: {
          name: "main",
          include: ["test/**/*.test.ts"],
          exclude: ["test/cluster/**", "test/browser/**", "test/package/**", "test/**/*.long.test.ts"],
        },
      },
      { extends: true, test: { name: "faults", include: ["test/**/*.long.test.ts"], testTimeout: 1_800_000 } },
      { extends: true, test: { name: "browser", include: ["test/browser/**/*.test.ts"] } },
      {
        extends: true,
        test: { name: "package", include: ["test/package/**/*.test.ts"], testTimeout: 900_000, hookTimeout: 900_000 },
      },
      {
        extends: true,
        test: {
          name: "cluster",
          include: ["test/cluster/**/*.test.ts"],
          fileParallelism: false,
          testTimeout: 300_000,
          // The first run builds the control plane from source.
          hookTimeout: 2_400_000,
        },
      },
    ],
  },
});
