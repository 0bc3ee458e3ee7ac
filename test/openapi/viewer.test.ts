import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, run, scratch } from "../support/processes.ts";

test("without swagger-ui-dist, only the reference page fails, and names it", async () => {
  const cwd = scratch();
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  for (const name of ["dist", "package.json"]) cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
  mkdirSync(join(cwd, "node_modules"));
  for (const name of new Set(Object.keys(dependencies).map((name) => name.split("/")[0]))) {
    symlinkSync(join(ROOT, "node_modules", name), join(cwd, "node_modules", name));
  }
  const source = `import { createApp } from "pointsman";
    import { openapiResource, referenceResource } from "pointsman/openapi";
    const document = openapiResource(() => app, { title: "", version: "" });
    const app = createApp({ "/": document, "/docs": referenceResource(document) });
    const [json, page] = [await app.fetch("/"), await app.fetch("/docs")];
    console.log(json.status, page.status, (await page.json()).detail);`;
  const { stdout, stderr } = await run(process.execPath, ["--input-type=module", "-e", source], { cwd, env: {} });
  expect([stdout, stderr]).toEqual([expect.stringMatching(/^200 500 .*npm install swagger-ui-dist/), ""]);
});
