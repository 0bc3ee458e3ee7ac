import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../support/processes.ts";
import { COMPILERS, compile, userProject } from "../support/projects.ts";

test.each(Object.keys(COMPILERS))(
  "types flow from the routes into React's hooks, on TypeScript %s",
  async (version) => {
    const folder = userProject();
    for (const path of ["types", "tanstack/calls.ts"])
      cpSync(join(ROOT, "test", path), join(folder, path), { recursive: true });
    const flags = "--types node --declaration --emitDeclarationOnly --preserveSymlinks --outDir out";
    expect(await compile(version, folder, ["tanstack/calls.ts"], flags)).toBe("");
  },
);
