// Embeds the assets, compiles src/ into dist/, and removes what a source file that is gone left there.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import "./embed.mjs";

const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin", "tsc");
const { status } = spawnSync(process.execPath, [tsc], { stdio: "inherit" });

for (const name of existsSync("dist") ? readdirSync("dist", { recursive: true }) : []) {
  const source = join("src", name.replace(/\.(d\.ts|js)$/, ".ts"));
  if (!existsSync(source)) rmSync(join("dist", name), { recursive: true, force: true });
}
process.exit(status ?? 1);
