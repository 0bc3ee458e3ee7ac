import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, run, scratch } from "./processes.ts";

/** A user's project. The package is copied in, so that only what it exports can be named in a declaration. */
export function userProject() {
  const folder = scratch();
  const modules = join(folder, "node_modules");
  mkdirSync(join(modules, "pointsman"), { recursive: true });
  for (const name of readdirSync(join(ROOT, "node_modules")))
    symlinkSync(join(ROOT, "node_modules", name), join(modules, name));
  for (const name of ["package.json", "dist"])
    cpSync(join(ROOT, name), join(modules, "pointsman", name), { recursive: true });
  writeFileSync(join(folder, "package.json"), '{"type":"module"}');
  return folder;
}

export const COMPILERS = { 7: "typescript", 5.9: "typescript-5/node_modules/typescript" };

const STRICT = "--strict --skipLibCheck --module nodenext --target es2023 --allowImportingTsExtensions --pretty false";

/** Gives the compiler's complaints. */
export async function compile(version, folder, files, flags = "--noEmit --types node") {
  const tsc = join(ROOT, "node_modules", COMPILERS[version], "bin/tsc");
  const args = [tsc, ...`${STRICT} ${flags}`.split(" "), ...files];
  const { code, stdout, stderr } = await run(process.execPath, args, { cwd: folder });
  return stdout + stderr || (code === 0 ? "" : `The compiler ended with ${code}.`);
}
