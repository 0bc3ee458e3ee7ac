import { copyFileSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readDefinition } from "../../scripts/diagrams/callbacks.mjs";
import { readExports } from "../../scripts/reference/exports.mjs";
import { referencePages } from "../../scripts/reference/pages.mjs";
import { ROOT } from "../support/processes.ts";
import { compile, userProject } from "../support/projects.ts";

const read = (path) => readFileSync(join(ROOT, path), "utf8").replaceAll("\r\n", "\n");
const entryPoints = readExports();
const pages = referencePages(entryPoints);

test.each([...pages.keys()])("%s is not stale", (path) => {
  expect(read(path) === pages.get(path), "Run `npm run docs`, and commit what it changes.").toBe(true);
});

test("docs/reference holds nothing else", () => {
  const found = readdirSync(join(ROOT, "docs/reference")).map((name) => `docs/reference/${name}`);
  expect(found.sort()).toEqual([...pages.keys()].sort());
});

test.each(entryPoints)("every value that $specifier exports is there", async ({ specifier, exports }) => {
  const listed = exports.filter(({ isValue }) => isValue).map(({ name }) => name.split(".")[0]);
  expect([...new Set(listed)].sort()).toEqual(Object.keys(await import(specifier)).sort());
});

test("a function with no example is refused", () => {
  const [{ specifier, exports }] = entryPoints;
  const bare = exports.map((one) => ({ ...one, examples: [] }));
  expect(() => referencePages([{ specifier, exports: bare }])).toThrow(/with an @example/);
});

const SOURCES = [
  ...entryPoints.map(({ specifier, exports }) => [specifier, exports.map(({ name }) => name.split(".")[0])]),
  [
    "./world.ts",
    Array.from(read("test/reference/world.ts").matchAll(/^export (?:declare )?\w+ (\w+)/gm), ([, name]) => name),
  ],
  ["node:fs", ["writeFileSync"]],
  ["zod", ["z"]],
  ["@tanstack/query-core", ["QueryClient"]],
  ["rate-limiter-flexible", ["RateLimiterMemory"]],
];

const BASE = {
  isAuthorized: "signedIn",
  resourceExists: "(ctx) => notes.get(ctx.params.id)",
  input: "Draft",
};

/** An example is a module, statements or an entry. The last two get an import for each name that they use and do not declare. */
function programOf(example) {
  if (example.startsWith("import ")) return example;
  const [, key] = /^(\w+): /.exec(example) ?? [];
  const others = Object.entries(BASE).filter(([name]) => name !== key);
  const code = key ? `resource({ ${others.map((pair) => pair.join(": ")).join(", ")},\n${example} });` : example;
  const words = new Set(code.match(/\w+/g));
  const imports = SOURCES.map(([source, names]) => {
    const used = names.filter((name) => words.delete(name));
    return used.length === 0 ? "" : `import { ${used.join(", ")} } from "${source}";\n`;
  });
  return `${imports.join("")}export async function example() {\n${code}\n}\n`;
}

test("every example compiles", { timeout: 120_000 }, async () => {
  const entries = readDefinition(read("src/resource/define/definition.ts") + read("src/resource/define/settings.ts"));
  const examples = [
    ...entries.map(({ key, example }) => [`entry-${key}`, example]),
    ...entryPoints.flatMap(({ exports }) =>
      exports.flatMap(({ name, examples }) => examples.map((example, index) => [`${name}-${index}`, example])),
    ),
  ];
  const folder = userProject();
  copyFileSync(join(ROOT, "test/reference/world.ts"), join(folder, "world.ts"));
  for (const [name, example] of examples) writeFileSync(join(folder, `${name}.ts`), programOf(example));
  expect(examples.length).toBeGreaterThan(100);
  expect(
    await compile(
      7,
      folder,
      examples.map(([name]) => `${name}.ts`),
    ),
  ).toBe("");
});
