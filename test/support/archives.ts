// Many small files kept as one text, in which each follows a line such as `//// notes/app.ts`.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** Gives each file's text by its name. */
export function readArchive(path) {
  const parts = readFileSync(path, "utf8").split(/^\/\/\/\/ /m);
  return Object.fromEntries(parts.slice(1).map((part) => /^(.*?)\n(.*)$/s.exec(part).slice(1)));
}

export function writeArchive(path, files) {
  const parts = Object.entries(files).map(([name, text]) => `//// ${name}\n${text}`);
  writeFileSync(path, parts.join(""));
}

export function unpack(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}
