// Three projects: `quick` is `npm run test:quick`, and `once` is what CI leaves out on its second Node. A new file is quick
// unless it is listed here.
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { BaseSequencer } from "vitest/node";
// So that a test of the source sees an asset as it is now, and not as it was at the last build.
import "./scripts/embed.mjs";

/** Slow, and about a compiler, a browser, Python, a database or plain logic, so the version of Node can't change the result. */
const ONCE = [
  "test/**/{browser,types}.test.ts",
  "test/{compiler,kysely,reference}/**/*.test.ts",
  "test/released/declarations.test.ts",
  "test/client/bundle.test.ts",
  "test/**/example.test.ts",
  "test/{docs,recipes}.test.ts",
  "test/auth/{accounts,actions,busy,database,guard,keys,permissions,routes,sessions,storage,throttle}.test.ts",
  "test/examples/{cluster*,conduit,tracker*}.test.ts",
  "test/package/bundles.test.ts",
  "test/forms/round-trip.test.ts",
  "test/graph/models/*.test.ts",
  "test/inspect/page.test.ts",
  "test/openapi/{exact,examples,merge-patch,resources,responses,typescript-client}.test.ts",
  "test/openapi/python/*.test.ts",
  "test/postgres/{changes,keys,processes,statements}.test.ts",
];

/** Most of these install packages, or start an example or many processes. A quick file of an optional part may have 3 s. */
const SLOW = [
  "test/{cli,examples,hosts,otel,package,postgres}/**/*.test.ts",
  "test/auth/secrets.test.ts",
  "test/client/{client,live,stream}.test.ts",
  "test/content/{compiled/*,floods,strip}.test.ts",
  "test/faults/{callbacks,clients}.test.ts",
  "test/forms/{notes,submissions}.test.ts",
  "test/fuzz/examples.test.ts",
  "test/helpers/rate-limit.test.ts",
  "test/tanstack/queries.test.ts",
];

/** These take a minute or more each. Started last, one would keep the run going while the other cores had nothing to do. */
const LONGEST = /\/(package|runtimes|cluster|processes)\.test\.ts$/;

class LongestFirst extends BaseSequencer {
  override async sort(files) {
    const isLongest = ({ moduleId }) => LONGEST.test(moduleId);
    return (await super.sort(files)).toSorted((a, b) => Number(isLongest(b)) - Number(isLongest(a)));
  }
}

const src = fileURLToPath(new URL("src", import.meta.url));

function project(name, include, exclude, isolate) {
  return {
    // Tests and examples import the package by name, and get its source. Child processes get the build.
    resolve: {
      alias: [
        { find: /^pointsman$/, replacement: `${src}/index.ts` },
        { find: /^pointsman\/(\w+)$/, replacement: `${src}/$1/index.ts` },
      ],
    },
    test: {
      name,
      include,
      exclude: ["**/{fixtures,node_modules}/**", ...exclude],
      isolate,
      tags: [{ name: "once", description: "The version of Node can't change its result, so CI runs it on one." }],
      testTimeout: 60_000,
      hookTimeout: 120_000,
    },
  };
}

export default defineConfig({
  test: {
    projects: [
      project("once", ONCE, [], true),
      project("slow", SLOW, ONCE, true),
      // Importing the package anew takes longer than most of these files do.
      project("quick", ["test/**/*.test.ts"], [...ONCE, ...SLOW], false),
    ],
    globalSetup: "test/support/shared-postgres.ts",
    // By default vitest leaves a core free, which is half of a small machine.
    maxWorkers: "100%",
    sequence: { sequencer: LongestFirst },
  },
});
