import { cpSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { openapi } from "pointsman/openapi";
import { expect, test } from "vitest";
import { serveRoutes } from "../support/http.ts";
import { run, scratch } from "../support/processes.ts";
import { INFO, notesRoutes } from "./support.ts";

// openapi-typescript needs TypeScript 5, so it is installed apart, from a lock file of its own.
test("a client from openapi-typescript and openapi-fetch compiles and works", { timeout: 240_000 }, async () => {
  const { app, url } = await serveRoutes(notesRoutes());
  const cwd = scratch();
  cpSync(new URL("fixtures/typescript-client", import.meta.url), cwd, { recursive: true });
  writeFileSync(join(cwd, "openapi.json"), JSON.stringify(openapi(app, INFO)));
  const steps = [
    ["npm", "ci", "--include=dev", "--prefer-offline", "--ignore-scripts", "--no-audit", "--no-fund"],
    ["node_modules/.bin/openapi-typescript", "openapi.json", "--output", "schema.d.ts"],
    ["node_modules/.bin/tsc", "--strict", "--module", "nodenext", "--target", "es2022", "main.ts"],
  ];
  for (const [command, ...args] of steps) {
    const { code, stdout, stderr } = await run(command, args, { cwd });
    expect(code, stdout + stderr).toBe(0);
  }
  expect(await run(process.execPath, ["main.js", url], { cwd })).toEqual({
    code: 0,
    stdout: "One Two 412 Two\n",
    stderr: "",
  });
});
