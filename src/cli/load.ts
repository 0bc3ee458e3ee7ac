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

/** Imports a module, and returns its default export. */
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
  const app = [exports.default, exports.default?.default].find(isApp);
  if (app !== undefined) return app;
  const named = Object.keys(exports).find((name) => isApp(exports[name])) ?? "createApp(routes)";
  throw new CommandError(`The default export of ${module} is not an app. Add: export default ${named};`);
}
