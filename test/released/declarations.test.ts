// A program's declarations show every type that was inferred for it, so they catch a change that still compiles here but
// would not in a user's code. The fixtures are programs written for commit b476adf, and what each compiler emitted for
// them then. Never edit either: if a test here fails, fix the package. To record those of programs that you add, set
// RECORD_FROM to a built checkout of that commit.
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { describe, expect, test } from "vitest";
import { readArchive, unpack, writeArchive } from "../support/archives.ts";
import { ROOT } from "../support/processes.ts";
import { COMPILERS, compile, sourcesIn, userProject } from "../support/projects.ts";

const FIXTURES = join(ROOT, "test/released/fixtures/b476adf");
const { RECORD_FROM } = process.env;
const LIBRARIES = "--types node --lib es2023,es2024.string,dom,dom.iterable,dom.asynciterable --preserveSymlinks";

/** Spellings that differ, of types that don't. Each is rewritten on both sides. */
const SAME: [RegExp, string][] = [
  // Which of its entry points a type is reached through, and whether by an import that the program has.
  [/import\("pointsman[\w/]*"\)\./g, ""],
  // The last type argument of `Definition` is what `parents` adds, which is nothing in these programs.
  [/(?:, unknown)+>/g, ">"],
  // A guard's `false` is no principal.
  [/\(ctx: unknown\) => boolean/g, "(ctx: unknown) => true"],
  // What has been added beside the released members, or to what those take.
  [/ServerEvent<undefined> \| | \| ServerEvent<undefined>/g, ""],
  [/^( +)(?:parents|mapError)\?: .*\n|^( +)deprecated\?: false \| \{\n(?:.*\n)*?\2\};\n/gm, ""],
  [/transaction\?: false \| /g, "transaction?: "],
  [/string \| number \| bigint(?: \| (?:typeof etagFromBody|WeakETag|None)){3}/g, "Version"],
  [/\bRawParams\b/g, "Readonly<Record<string, string>>"],
  [/\bRawQuery\b/g, "Readonly<Record<string, string | string[] | undefined>>"],
  [/\bRawHeaders\b/g, "Readonly<Record<string, string | undefined>>"],
];

function filesIn(folder) {
  return Object.fromEntries(sourcesIn(folder).map((path) => [relative(folder, path), readFileSync(path, "utf8")]));
}

/** Only what is exported is declared, so this exports each resource and app that a file makes at its top level, but for mistakes. */
function exportingAll(code) {
  let count = 0;
  return code
    .replace(/^export const mistakes/m, "const mistakes")
    .replace(/(?<!@ts-expect-error.*\n)^(?:resource|formResource)\(/gm, (call) => `const unnamed${++count} = ${call}`)
    .replace(
      /^const \w+ = (?:resource\w*|formResource|staticFiles|redirectTo|withDefaults|optionalAuth|createApp)\(/gm,
      "export $&",
    )
    .replace(/^export export /gm, "export ");
}

async function emitDeclarations(version) {
  const programs = { ...filesIn(FIXTURES), ...readArchive(join(FIXTURES, "manual.txt")) };
  const folder = userProject(RECORD_FROM);
  unpack(folder, Object.fromEntries(Object.entries(programs).map(([name, code]) => [name, exportingAll(code)])));
  const flags = `${LIBRARIES} --declaration --emitDeclarationOnly --removeComments --outDir out`;
  // The older compiler is six times slower, so it gets only the programs that were written to try the types.
  const names = Object.keys(programs).filter((name) => version === "7" || name.startsWith("types/"));
  expect(await compile(version, folder, names, `${flags} --rootDir .`)).toBe("");
  return filesIn(join(folder, "out"));
}

/** The members of a spread come in the order of the files that declare them, so each file's lines are compared sorted. */
const normalised = (text) =>
  SAME.reduce((rest, [pattern, spelling]) => rest.replace(pattern, spelling), text)
    .split("\n")
    .sort()
    .join("\n");

describe.each(Object.keys(COMPILERS))("on TypeScript %s", { timeout: 240_000 }, (version) => {
  const recording = join(FIXTURES, `declarations-${version}.txt`);

  test("released programs compile to the declarations that they did", async () => {
    const emitted = await emitDeclarations(version);
    if (RECORD_FROM) writeArchive(recording, emitted);
    const released = readArchive(recording);
    expect(Object.keys(emitted).sort()).toEqual(Object.keys(released).sort());
    expect(released["types/shapes.d.ts"]).toContain("export declare const everyContext");
    for (const [name, text] of Object.entries(released))
      expect.soft(normalised(emitted[name]), name).toBe(normalised(text));
  });

  test("a library that published those declarations can still be used", async () => {
    // As sources, since `skipLibCheck` would let a type that is gone pass as `any`.
    const sources = Object.entries(readArchive(recording)).map(([name, text]) => [name.replace(".d.ts", ".ts"), text]);
    const folder = userProject();
    unpack(folder, Object.fromEntries(sources));
    expect(
      await compile(
        version,
        folder,
        sources.map(([name]) => name),
        `${LIBRARIES} --noEmit`,
      ),
    ).toBe("");
  });
});
