import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/** Says why a test is skipped. In CI nothing may be, so there it throws. */
export function lacking(what) {
  if (process.env.POINTSMAN_REQUIRE_TOOLS) throw new Error(`CI needs ${what}.`);
  process.stderr.write(`Skipping the tests that need ${what}.\n`);
  return undefined;
}

/** The path of the first of these programs that is installed, or `undefined`: for `describe.skipIf`. */
export function findTool(...names) {
  const folders = [...(process.env.PATH ?? "").split(delimiter), "/usr/sbin"];
  const paths = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  return paths.find((path) => existsSync(path)) ?? lacking(names[0]);
}

/** A Python that can import the module, or `undefined`. */
export function findPython(module) {
  const imports = (python) => spawnSync(python, ["-c", `import ${module}`]).status === 0;
  return ["/usr/bin/python3", "python3"].find(imports) ?? lacking(`Python with ${module}`);
}
