// Makes the package as npm would, and new projects that install it. Nothing here writes to the repository.
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { ROOT, run } from "../support/processes.ts";

export const manifest = readJson(ROOT, "package.json");

/** Such as `pointsman` and `pointsman/auth`. */
export const ENTRY_POINTS = Object.keys(manifest.exports)
  .filter((path) => path !== "./package.json")
  .map((path) => manifest.name + path.slice(1));

/** What npm, npx and git set for the commands that they run would point ours back at this repository. */
const INHERITED = /^(npm_(package|lifecycle|config_(call|package|local_prefix))|NODE_PATH$|GIT_)/;

export const ENV = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !INHERITED.test(name))),
  npm_config_prefer_offline: "true",
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_update_notifier: "false",
  // swagger-ui-dist would report its installation.
  SCARF_ANALYTICS: "false",
};

export function readJson(...path) {
  return JSON.parse(readFileSync(join(...path), "utf8"));
}

/** The output of a command that must succeed. */
export async function succeed(cwd, command, ...args) {
  const { code, stdout, stderr } = await run(command, args, { cwd, env: ENV });
  if (code !== 0) throw new Error(`${command} ${args.join(" ")} ended with ${code}:\n${stdout}${stderr}`);
  return stdout;
}

/** Packages at the versions in our lock file, so that a release elsewhere cannot fail the tests. */
export function locked(...names) {
  const { packages } = readJson(ROOT, "package-lock.json");
  return names.map((name) => `${name}@${packages[`node_modules/${name}`].version}`);
}

/** The working tree as a repository with no build in it, and the tarball that `npm pack` makes of that. */
export async function publish(folder) {
  const filter = (path) => !/^(node_modules|dist|\.git|.*\.db(-\w+)?)$/.test(basename(path));
  cpSync(ROOT, folder, { recursive: true, filter: (path) => join(path, "/") === ROOT || filter(path) });
  const git = (...args) => succeed(folder, "git", "-c", "user.name=Test", "-c", "user.email=test@example.com", ...args);
  await git("init");
  await git("add", "--all");
  await git("commit", "--no-gpg-sign", "--no-verify", "--message=Copy");
  symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
  await succeed(folder, "npm", "pack");
  return { tarball: join(folder, `${manifest.name}-${manifest.version}.tgz`), git: `git+${pathToFileURL(folder)}` };
}

export async function installTools(folder) {
  for (const name of ["package.json", "package-lock.json"]) cpSync(new URL(name, import.meta.url), join(folder, name));
  await succeed(folder, "npm", "ci", "--include=dev");
}

export async function createProject(folder, ...packages) {
  mkdirSync(folder);
  writeFileSync(join(folder, "package.json"), JSON.stringify({ name: "newcomer", private: true, type: "module" }));
  await succeed(folder, "npm", "install", ...packages);
}
