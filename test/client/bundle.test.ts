import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { COMPILERS, compile, userProject } from "../support/projects.ts";

test.each([
  ["client", 6000],
  ["tanstack", 2000],
])("for a browser, pointsman/%s is at most %i bytes, and holds nothing else", async (name, budget) => {
  const { outputFiles, metafile } = await build({
    stdin: { contents: `export * from "pointsman/${name}";`, resolveDir: userProject() },
    bundle: true,
    minify: true,
    format: "esm",
    platform: "browser",
    write: false,
    metafile: true,
  });
  expect(Object.keys(metafile.inputs).filter((path) => !/pointsman\/dist\/(client|tanstack)\//.test(path))).toEqual([
    "<stdin>",
  ]);
  expect(outputFiles[0].text).not.toMatch(/node:|\bBuffer\b|\bprocess\b|\bimport\b/);
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThanOrEqual(budget);
});

test.each(Object.keys(COMPILERS))(
  "a front end with no Node types compiles against it, on TypeScript %s",
  async (version) => {
    const folder = userProject();
    const files = {
      "tsconfig.json":
        '{ "compilerOptions": { "strict": true, "skipLibCheck": true, "noEmit": true, "types": [], "lib": ["es2022", "dom"], "module": "preserve" } }',
      "routes.ts": `import { resource } from "pointsman";
      import { z } from "zod";
      export const routes = { "/:id": resource({ output: z.object({ at: z.date() }), GET: { handle: () => ({ at: new Date() }) } }) };`,
      "page.ts": `import { createClient } from "pointsman/client";
      import type { routes } from "./routes";
      const found = await createClient<typeof routes>(location.origin, { fetch }).get("/:id", { params: { id: 1 } });
      document.title = found.ok ? found.data.at : found.problem.title;
      // @ts-expect-error
      found.data?.at.getTime();`,
    };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
    expect(await compile(version, folder, [], "-p . --module preserve")).toBe("");
  },
);
