// What the compiler says about an ordinary mistake is part of the product. In mistakes.txt, each mistake starts with a
// comment: a pattern for its cause. After a change of the types, read the new errors and accept them with `vitest -u`.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readArchive, unpack } from "../support/archives.ts";
import { COMPILERS, compile, userProject } from "../support/projects.ts";

const LONGEST = 600;
/** In these the compiler takes five lines or more to get down to the member, and no type of ours can stop it. */
const LONGER = { "output-has-a-wrong-type.ts": 620, "shared-callback-asks-for-more.ts": 700 };
const { "prelude.ts": PRELUDE, ...MISTAKES } = readArchive(join(import.meta.dirname, "mistakes.txt"));
const IMPORTS = `import { createApp, created, ok, pageOf, resource, updated } from "pointsman";
import { createClient } from "pointsman/client";
import { Draft, Id, Note, org, rowOf, rows, save, signedIn } from "./prelude.ts";
`;

/** Each mistake's errors, without their places. */
async function errorsOn(version) {
  const folder = userProject();
  const programs = Object.entries(MISTAKES).map(([name, code]) => [name, IMPORTS + code]);
  unpack(folder, { "prelude.ts": PRELUDE, ...Object.fromEntries(programs) });
  const output = await compile(version, folder, Object.keys(MISTAKES));
  const errors = Object.fromEntries(Object.keys(MISTAKES).map((name) => [name, []]));
  for (const error of output.trimEnd().split(/\n(?! )/)) {
    const [, name, message] = /^(.*?)\(\d+,\d+\): error TS\d+: (.*)$/s.exec(error) ?? [];
    expect(Object.keys(errors), error).toContain(name);
    errors[name].push(message);
  }
  return errors;
}

describe.each(Object.keys(COMPILERS))("on TypeScript %s", { timeout: 120_000 }, (version) => {
  test("an ordinary mistake gets a short error, with its cause in the first two lines", async () => {
    const errors = await errorsOn(version);
    for (const [name, messages] of Object.entries(errors)) {
      const cause = new RegExp(/^\/\/ (.*)/.exec(MISTAKES[name])[1]);
      expect.soft(messages[0]?.split("\n", 2).join("\n") ?? "It compiles.", name).toMatch(cause);
      expect.soft(messages.join("\n").length, name).toBeLessThan(LONGER[name] ?? LONGEST);
    }
    const text = Object.entries(errors).map(([name, messages]) => `//// ${name}\n${messages.join("\n")}\n`);
    await expect(text.join("")).toMatchFileSnapshot(`errors-${version}.txt`);
  });
});
