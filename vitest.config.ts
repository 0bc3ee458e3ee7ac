import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
// So that a test of the source sees an asset as it is now, and not as it was at the last build.
import "./scripts/embed.mjs";

const src = fileURLToPath(new URL("src", import.meta.url));

export default defineConfig({
  // Tests and examples import the package by name, and get its source. Child processes get the build.
  resolve: {
    alias: [
      { find: /^pointsman$/, replacement: `${src}/index.ts` },
      { find: /^pointsman\/(\w+)$/, replacement: `${src}/$1/index.ts` },
    ],
  },
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/shared-postgres.ts",
    tags: [{ name: "once", description: "The version of Node can't change its result, so CI runs it on one." }],
    testTimeout: 60_000,
    hookTimeout: 120_000,
    // By default vitest leaves a core free, which is half of a small machine.
    maxWorkers: "100%",
  },
});
