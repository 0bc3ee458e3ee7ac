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
  test: { include: ["test/**/*.test.ts"], testTimeout: 60_000, hookTimeout: 120_000 },
});
