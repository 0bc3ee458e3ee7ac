import { expect, test } from "vitest";
import { run } from "../support/processes.ts";

const STRICT = "--ignoreConfig --noEmit --strict --skipLibCheck --module nodenext --target es2023 --types node".split(
  " ",
);

test("ctx is inferred stage by stage, and what a stage does not have is an error", async () => {
  expect(await run("node_modules/.bin/tsc", [...STRICT, "test/types/inference.ts"])).toMatchObject({
    code: 0,
    stdout: "",
  });
});

test("the examples type-check", async () => {
  expect(await run("node_modules/.bin/tsc", ["-p", "examples"])).toMatchObject({ code: 0, stdout: "" });
});
