import { cpSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { ROOT, run } from "../support/processes.ts";
import { COMPILERS, compile, userProject } from "../support/projects.ts";

describe.each(Object.keys(COMPILERS))("on TypeScript %s", (version) => {
  test("ctx and replies are inferred and checked, and every type can be named in a declaration", async () => {
    const folder = userProject();
    cpSync(join(ROOT, "test/types"), folder, { recursive: true });
    const flags = "--types node --declaration --emitDeclarationOnly --preserveSymlinks --outDir out";
    expect(await compile(version, folder, readdirSync(join(ROOT, "test/types")), flags)).toBe("");
  });

  test("an error in a call is about the route", async () => {
    const folder = userProject();
    writeFileSync(
      join(folder, "main.ts"),
      `import { resource } from "pointsman";
      import { createClient } from "pointsman/client";
      const routes = { "/notes/:id": resource({ GET: { handle: () => 1 } }) };
      createClient<typeof routes>("").get("/notes/1");
      createClient<typeof routes>("").delete("/notes/:id");
      createClient("").get("/notes");`,
    );
    expect(await compile(version, folder, ["main.ts"])).toMatch(
      /'"\/notes\/1"' is not assignable to .*'"\/notes\/:id"'.*No route allows DELETE.*createClient<typeof routes>/s,
    );
  });

  test("an error in a block says what is wrong", async () => {
    const folder = userProject();
    writeFileSync(
      join(folder, "main.ts"),
      `import { ok, resource } from "pointsman";
      import { z } from "zod";
      resource({ output: z.object({ title: z.string() }), GET: { handle: async (_) => ({ titel: "" }) } });
      resource({ POST: { handle: (ctx) => ({ path: ctx.request.path }) } });
      resource({ POST: { success: [201], handle: () => ok(1) } });
      resource({ POST: { hanle() {} } });`,
    );
    const errors = await compile(version, folder, ["main.ts"]);
    expect(errors).toMatch(/Property 'title' is missing.*Plain data is sent only through an output schema/s);
    expect(errors).toMatch(/This is 200, which the block's success does not list.*Did you mean to write 'handle'/s);
  });
});

test("the examples type-check", async () => {
  const tsc = "node_modules/typescript/bin/tsc";
  expect(await run(process.execPath, [tsc, "-p", "examples"])).toMatchObject({ code: 0, stdout: "" });
});
