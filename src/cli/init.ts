// `pointsman init`: copies template/ into a project, and adds scripts and dependencies to its package.json.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { messageOf } from "../base/errors.ts";
import { isRecord } from "../base/kinds.ts";
import { CommandError, columns, UsageError } from "./command.ts";

export const INIT_SUMMARY = "Write a small API into this project, with a test, OpenAPI and the trace viewer.";

const HELP = `Usage: pointsman init [folder]

${INIT_SUMMARY}

Run it in the folder that has your package.json. The files go in [folder], or src by default. Nothing is overwritten.
`;

type Names = Record<string, string>;

interface Manifest {
  type?: string;
  scripts?: Names;
  dependencies?: Names;
  devDependencies?: Names;
}

const TSCONFIG = {
  compilerOptions: {
    target: "es2023",
    module: "nodenext",
    types: ["node"],
    strict: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    skipLibCheck: true,
  },
};

/** It is not in template/, since npm leaves a file of that name out of a tarball. */
const GITIGNORE = "node_modules/\n.env\n.env.*\n!.env.example\n*.log\n";

/** The placeholder that `npm init` writes, which is safe to replace. */
const NO_TEST = 'echo "Error: no test specified" && exit 1';

/** `npm start` runs TypeScript through tsx, so that is needed in production too. */
const NEEDED = { dependencies: ["tsx", "zod"], devDependencies: ["@types/node", "typescript"] } as const;

function scriptsFor(folder: string): Names {
  return {
    dev: `tsx watch ${folder}/server.ts`,
    start: `tsx ${folder}/server.ts`,
    test: `tsx --test ${folder}/*.test.ts`,
    typecheck: "tsc --noEmit",
  };
}

function readFolder([given = "src", extra]: string[]): string {
  if (extra !== undefined) throw new UsageError(`Unexpected argument "${extra}".\n${HELP.split("\n")[0]}`);
  const folder = given.replace(/^\.\/(?=.)|\/$/g, "");
  // It goes into scripts, which a shell reads.
  if (/^(?:\.|\w[\w.-]*(?:\/\w[\w.-]*)*)$/.test(folder)) return folder;
  throw new UsageError(`${JSON.stringify(given)} is not a plain folder inside the project. Give one such as src/api.`);
}

function readManifest(): { manifest: Manifest; text: string } {
  if (!existsSync("package.json")) throw new CommandError('There is no package.json here. Run "npm init -y" first.');
  try {
    const text = readFileSync("package.json", "utf8").replace(/^\ufeff/, "");
    const manifest: unknown = JSON.parse(text);
    if (!isRecord(manifest)) throw new Error("It is not an object.");
    return { manifest, text };
  } catch (error) {
    throw new CommandError(`Cannot read package.json: ${messageOf(error)}`);
  }
}

/** Setting `"type": "module"` is safe only in a project that has no code yet. */
function hasNoCode(): boolean {
  return readdirSync(".", { withFileTypes: true }).every(
    (entry) => /^(?:\.|node_modules$)/.test(entry.name) || !(entry.isDirectory() || /\.[jt]sx?$/.test(entry.name)),
  );
}

/** Adds the missing scripts, and returns the command that runs each script. */
function addScripts(manifest: Manifest, folder: string): Names {
  const scripts = { ...manifest.scripts };
  const commands = Object.entries(scriptsFor(folder)).map(([name, script]) => {
    if (scripts[name] === undefined || scripts[name] === NO_TEST) scripts[name] = script;
    return [name, scripts[name] === script ? `npm ${name === "test" ? name : `run ${name}`}` : `npx ${script}`];
  });
  manifest.scripts = scripts;
  return Object.fromEntries(commands);
}

/** Adds the missing packages, at the versions that Pointsman is tested with, and returns their names. */
function addDependencies(manifest: Manifest, tested: Names): string[] {
  const listed = { ...manifest.dependencies, ...manifest.devDependencies };
  return (["dependencies", "devDependencies"] as const).flatMap((key) => {
    const missing = NEEDED[key].filter((name) => listed[name] === undefined);
    for (const name of missing) manifest[key] = { ...manifest[key], [name]: tested[name] as string };
    return missing;
  });
}

function filesFor(template: string, folder: string): [path: string, text: string][] {
  // A tsconfig.json of the project's own may not allow .ts in imports. Every one allows .js.
  const hasConfig = existsSync("tsconfig.json");
  const sources = readdirSync(template).map((name): [string, string] => {
    const text = readFileSync(join(template, name), "utf8");
    return [`${folder}/${name}`, hasConfig ? text.replace(/(from "\.\/\w+)\.ts"/g, '$1.js"') : text];
  });
  const settings: [string, string][] = [
    ["tsconfig.json", `${JSON.stringify(TSCONFIG, null, 2)}\n`],
    [".gitignore", GITIGNORE],
  ];
  return [...sources, ...settings.filter(([path]) => !existsSync(path))];
}

function write(path: string, text: string, flag: "w" | "wx"): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag });
  } catch (error) {
    throw new CommandError(`Cannot write ${path}: ${messageOf(error)}`);
  }
}

/** Returns the text for standard output. */
export function init(args: string[]): string {
  if (args.includes("--help") || args.includes("-h")) return HELP;
  const folder = readFolder(args);
  const { manifest, text } = readManifest();
  const require = createRequire(import.meta.url);
  const files = filesFor(join(dirname(require.resolve("pointsman/package.json")), "template"), folder);
  const paths = files.map(([path]) => path);
  const taken = paths.filter((path) => existsSync(path));
  if (taken.length > 0) {
    throw new CommandError(
      `Nothing was written, because the project already has ${taken.join(", ")}. Name another folder, as in "pointsman init src/api".`,
    );
  }
  if (manifest.type === undefined && hasNoCode()) manifest.type = "module";
  const commands = addScripts(manifest, folder);
  const added = addDependencies(manifest, require("pointsman/package.json").devDependencies);
  for (const [path, content] of files) write(path, content, "wx");
  write("package.json", `${JSON.stringify(manifest, null, /^[ \t]+/m.exec(text)?.[0] ?? 2)}\n`, "w");
  const steps = [
    ...(added.length > 0 ? [["", "npm install", `gets ${added.join(", ")}`]] : []),
    ["", commands.test as string, "runs the test"],
    ["", commands.dev as string, "serves the API on port 3000, and reloads it when you save"],
  ];
  return `Wrote ${paths.join(", ")}, and added to package.json.\n\nNext:\n${columns(steps).join("\n")}\n\nStart reading at ${folder}/notes.ts. The tutorial is node_modules/pointsman/docs/tutorial.md.\n`;
}
