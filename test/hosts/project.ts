// A user's project with the other runtimes installed, where the recipes of the manual are started as they are written.
import { cpSync, mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { succeed } from "../package/project.ts";
import { ROOT, startProgram } from "../support/processes.ts";
import { MANUAL } from "./abilities.ts";
import { writeFiles } from "./subject.ts";

const HERE = fileURLToPath(new URL(".", import.meta.url));

/** The manual's blocks that start with a file name, by that name. Here they listen on loopback, at any free port. */
export const RECIPES = Object.fromEntries(
  Array.from(MANUAL.matchAll(/^```\w+\n\/\/ (\S+\.\w+)\n(.*?)^```$/gms), ([, name, code]) => [
    name,
    code.replaceAll("0.0.0.0", "127.0.0.1").replaceAll("port: 3000", "port: 0"),
  ]),
);

export async function install(home) {
  for (const name of ["package.json", "package-lock.json"]) cpSync(join(HERE, name), join(home, name));
  await succeed(home, "npm", "ci", "--include=dev");
  const installed = join(home, "node_modules/pointsman");
  for (const name of ["package.json", "dist"]) cpSync(join(ROOT, name), join(installed, name), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(installed, "node_modules"));
  for (const name of ["zod", "ws"]) symlinkSync(join(ROOT, "node_modules", name), join(home, "node_modules", name));
}

/** A new folder in the project, with the recipes, the fixtures, and the `app.js` that they import. */
export async function prepare(home, options) {
  const cwd = mkdtempSync(join(home, "app-"));
  const settings = { folder: join(cwd, "public"), spoolDir: join(cwd, "spool"), ...options };
  for (const name of ["public", "spool"]) mkdirSync(join(cwd, name));
  writeFiles(join(cwd, "public"));
  cpSync(join(HERE, "fixtures"), cwd, { recursive: true });
  for (const [name, code] of Object.entries(RECIPES)) if (!name.includes("/")) writeFileSync(join(cwd, name), code);
  const contents = `import { createSubject } from "./subject.ts";
    export const app = createSubject(${JSON.stringify(settings)});`;
  const outfile = join(cwd, "app.js");
  await build({ stdin: { contents, resolveDir: HERE }, outfile, bundle: true, format: "esm", packages: "external" });
  return { cwd, spoolDir: settings.spoolDir };
}

/** No update check, no crash report, and no cache outside the project. */
export function optionsFor(cwd) {
  return { cwd, env: { HOME: cwd, TMPDIR: cwd, NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1", DO_NOT_TRACK: "1" } };
}

const [, DENO_FLAGS] = /^deno run (.*) deno\.js$/m.exec(MANUAL);

/** The program that runs a script, and its flags. Neither runtime may download a package. */
export function commandFor(runtime, cwd) {
  if (runtime === "node") return [process.execPath];
  const denoFlags = DENO_FLAGS.replace("--allow-net", "--allow-net=127.0.0.1");
  const flags = runtime === "bun" ? "--no-install" : `run --cached-only ${denoFlags}`;
  return [join(cwd, "../node_modules/.bin", runtime), ...flags.split(" ")];
}

export function startScript(runtime, script) {
  return (cwd, atEnd) => {
    const [command, ...flags] = commandFor(runtime, cwd);
    return startProgram(command, [...flags, script], optionsFor(cwd), atEnd);
  };
}
