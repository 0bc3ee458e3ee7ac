// Parses the arguments, runs the command, and returns its output.
import { mkdir, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, resolve } from "node:path";
import { parseArgs } from "node:util";
import { messageOf } from "../base/errors.ts";
import { type Command, CommandError, columns, type Option, UsageError, type Values } from "./command.ts";
import { explain } from "./explain.ts";
import { openapiCommand, python } from "./generate.ts";
import { graph } from "./graph.ts";
import { INIT_SUMMARY, init } from "./init.ts";
import { loadApp } from "./load.ts";
import { routes } from "./routes.ts";

const COMMANDS = new Map(Object.entries({ routes, explain, graph, openapi: openapiCommand, python }));

const COMMON: Readonly<Record<string, Option>> = {
  out: { value: "file", short: "o", help: "Write to a file instead of standard output." },
  help: { short: "h", help: "Show this help." },
};

const OVERVIEW = `Usage: pointsman <command> <module> [options]
       pointsman init [folder]

The module's default export is an app, or a function that makes one.
TypeScript is loaded through your project's tsx.

Commands:
${columns([["", "init", INIT_SUMMARY], ...[...COMMANDS].map(([name, { summary }]) => ["", name, summary])]).join("\n")}

"pointsman <command> --help" shows a command's options, and "pointsman --version" the version.
`;

function usageOf(name: string, { operands }: Command): string {
  return `Usage: pointsman ${name} ${["module", ...operands].map((operand) => `<${operand}>`).join(" ")} [options]`;
}

function helpOf(name: string, command: Command): string {
  const rows = Object.entries({ ...command.options, ...COMMON }).map(([long, { short, value, help }]) => {
    return ["", `${short ? `-${short},` : "   "} --${long}${value ? ` <${value}>` : ""}`, help];
  });
  const options = `Options:\n${columns(rows).join("\n")}`;
  return `${[usageOf(name, command), command.summary, options, `Example:\n  ${command.example}`].join("\n\n")}\n`;
}

function parse(name: string, command: Command, args: string[]): { values: Values; positionals: string[] } {
  const entries = Object.entries({ ...command.options, ...COMMON }).map(([long, { value, help, ...rest }]) => {
    return [long, { type: value ? "string" : "boolean", ...rest }];
  });
  try {
    return parseArgs({ args, options: Object.fromEntries(entries), allowPositionals: true });
  } catch (error) {
    const [reason] = messageOf(error).split(/\.(?:\s|$)/);
    throw new UsageError(`${reason}. See "pointsman ${name} --help".`);
  }
}

async function save(path: string, output: string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, output);
  } catch (error) {
    throw new CommandError(`Cannot write ${path}: ${messageOf(error)}`);
  }
}

/** Returns the text for standard output. */
export async function run([name, ...args]: string[]): Promise<string> {
  if (name === undefined) throw new UsageError(`Name a command.\n\n${OVERVIEW.trimEnd()}`);
  if (name === "help" && args[0] !== undefined) return run([args[0], "--help"]);
  if (["--help", "-h", "help"].includes(name)) return OVERVIEW;
  if (["--version", "-v"].includes(name)) return `${createRequire(import.meta.url)("../../package.json").version}\n`;
  if (name === "init") return init(args);
  const command = COMMANDS.get(name);
  if (command === undefined)
    throw new UsageError(`Unknown command "${name}". Use ${[...COMMANDS.keys(), "init"].join(", ")}.`);

  const { values, positionals } = parse(name, command, args);
  if (values.help) return helpOf(name, command);
  const wanted = ["module", ...command.operands];
  if (positionals.length !== wanted.length) {
    const missing = wanted[positionals.length];
    const problem = missing ? `The ${missing} is missing.` : `Unexpected argument "${positionals[wanted.length]}".`;
    throw new UsageError(`${problem}\n${usageOf(name, command)}`);
  }
  const [module = "", ...operands] = positionals;
  // Resolved now, since the app may change the working directory.
  const out = typeof values.out === "string" && values.out !== "-" ? resolve(values.out) : undefined;
  if (out === resolve(module)) throw new UsageError(`--out would overwrite ${module}. Name another file.`);
  const work = command.prepare(operands, values);
  const output = await work(await loadApp(module));
  if (out === undefined) return output;
  await save(out, output);
  return "";
}
