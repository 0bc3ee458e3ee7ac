import { expect, test } from "vitest";
import { run } from "../support/processes.ts";

test("a form's types are inferred, and what would be unsound does not compile", async () => {
  const tsc = await run(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "test/forms/fixtures"]);
  expect(tsc).toMatchObject({ code: 0, stdout: "" });
});
