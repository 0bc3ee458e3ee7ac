// Turns each src/**/assets/ folder into assets.generated.ts beside it, which has viewer.css as the string VIEWER_CSS.
// The package then reads nothing from disk, so it can be bundled, and no user's compiler changes what a browser gets.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const SRC = fileURLToPath(new URL("../src", import.meta.url));
const MODULE = "assets.generated.ts";

function exportOf(path) {
  // A browser reads CRLF as LF, so a checkout with CRLF would break the hashes in a page's policy.
  const text = readFileSync(path, "utf8").replaceAll("\r\n", "\n");
  return `export const ${basename(path).replace(/\W/g, "_").toUpperCase()}: string = ${JSON.stringify(text)};\n`;
}

function moduleOf(folder) {
  const names = readdirSync(folder).filter((name) => /^\w.*\.(css|js|py)$/.test(name));
  const exports = names.sort().map((name) => exportOf(join(folder, name)));
  return `// Made from assets/ by scripts/embed.mjs. Edit the files there.\n${exports.join("")}`;
}

for (const name of readdirSync(SRC, { recursive: true })) {
  const [folder, target] = ["assets", MODULE].map((last) => join(SRC, dirname(name), last));
  if (basename(name) === MODULE && !existsSync(folder)) rmSync(target);
  if (basename(name) !== "assets") continue;
  const text = moduleOf(folder);
  // Left alone if it is current, since a test run or a watcher may be reading it.
  if (!existsSync(target) || readFileSync(target, "utf8") !== text) writeFileSync(target, text);
}
