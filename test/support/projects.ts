import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { ROOT, run, scratch } from "./processes.ts";

/** A user's project. The package is copied in, so that only what it exports can be named in a declaration. */
export function userProject(checkout = ROOT) {
  const folder = scratch();
  const modules = join(folder, "node_modules");
  mkdirSync(join(modules, "pointsman"), { recursive: true });
  for (const name of readdirSync(join(ROOT, "node_modules")))
    symlinkSync(join(ROOT, "node_modules", name), join(modules, name));
  for (const name of ["package.json", "dist"])
    cpSync(join(checkout, name), join(modules, "pointsman", name), { recursive: true });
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

/** The paths of a project's own .ts files. */
export function sourcesIn(folder) {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return entry.name === "node_modules" ? [] : sourcesIn(path);
    return entry.name.endsWith(".ts") ? [path] : [];
  });
}

/** Leaves every import as it is, but for its extension. */
const UNBUNDLED = {
  name: "unbundled",
  setup: (bundler) =>
    bundler.onResolve({ filter: /./ }, ({ kind, path }) =>
      kind === "entry-point" ? undefined : { path: path.replace(/^(\..*)\.ts$/, "$1.js"), external: true },
    ),
};

/** Writes a .js file beside each .ts file of a project. Node starts that in a third of the time that it takes with tsx. */
export async function transpile(folder) {
  await build({
    absWorkingDir: folder,
    entryPoints: sourcesIn(folder),
    outbase: ".",
    outdir: ".",
    bundle: true,
    plugins: [UNBUNDLED],
    treeShaking: false,
    format: "esm",
    target: "node20",
    logLevel: "error",
  });
}
