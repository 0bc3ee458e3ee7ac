import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { App } from "../index.ts";
import { CommandError } from "./command.ts";

/** Registers the tsx that the module's project or the working directory has, as `node --import tsx` would. */
async function registerTsx(path: string): Promise<boolean> {
  for (const from of [path, join(process.cwd(), "package.json")]) {
    let tsx: string;
    try {
      tsx = createRequire(from).resolve("tsx");
    } catch {
      continue;
    }
    await import(pathToFileURL(tsx).href);
    return true;
  }
  return false;
}

/** Node's errors when it cannot load TypeScript: no support, syntax it cannot strip, or an import it cannot resolve. */
const NEEDS_TSX = /^ERR_(UNKNOWN_FILE_EXTENSION|UNSUPPORTED_TYPESCRIPT_SYNTAX|MODULE_NOT_FOUND)$/;

function isApp(value: unknown): value is App {
  return typeof (value as App | undefined)?.describe === "function" && typeof (value as App).explain === "function";
}

/** An app may need a database first, so the export may be a function that makes it, or a promise. */
async function madeBy(exported: unknown, module: string): Promise<unknown> {
  try {
    return await (typeof exported === "function" && !isApp(exported) ? exported() : exported);
  } catch (cause) {
    throw new CommandError(
      `The default export of ${module} failed to make the app. A function is called with no arguments.`,
      { cause },
    );
  }
}

/** Imports a module, and returns the app that its default export is or makes. */
export async function loadApp(module: string): Promise<App> {
  const path = resolve(module);
  if (!statSync(path, { throwIfNoEntry: false })?.isFile()) {
    throw new CommandError(`There is no file ${path}. Name a module whose default export is an app.`);
  }
  const lacksTsx = /\.([cm]?ts|tsx)$/.test(path) && !(await registerTsx(path));
  const exports = await import(pathToFileURL(path).href).catch((cause) => {
    if (!lacksTsx || !NEEDS_TSX.test(cause?.code)) throw new CommandError(`${module} failed to load.`, { cause });
    throw new CommandError(`Node cannot load ${module} by itself: ${cause.message}\nRun: npm install --save-dev tsx`);
  });
  // A module that was compiled to CommonJS has its default export one level down.
  const exported = isApp(exports.default) ? exports.default : (exports.default?.default ?? exports.default);
  const app = await madeBy(exported, module);
  if (isApp(app)) return app;
  if (typeof exported === "function") {
    throw new CommandError(
      `The function that ${module} exports did not return an app. End it with: return createApp(routes);`,
    );
  }
  const named = Object.keys(exports).find((name) => isApp(exports[name])) ?? "createApp(routes)";
  throw new CommandError(`The default export of ${module} is not an app. Add: export default ${named};`);
}
