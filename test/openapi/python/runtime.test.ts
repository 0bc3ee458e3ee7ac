import { expect, test } from "vitest";
import { run, scratch } from "../../support/processes.ts";
import { findPython } from "../../support/tools.ts";

const MYPY = findPython("mypy");

test.skipIf(!MYPY)("the runtime passes mypy --strict by itself", async () => {
  const args = ["-m", "mypy", "--strict", "--cache-dir", scratch(), "src/openapi/python/assets/runtime.py"];
  const { stdout, stderr } = await run(MYPY, args);
  expect(stdout + stderr).toBe("Success: no issues found in 1 source file\n");
});
