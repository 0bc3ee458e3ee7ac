// Builds dist/: declarations from tsc, and a few plain bundles, since Node takes about a millisecond to load each module.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { build } from "rolldown";
import "./embed.mjs";

const tsc = join(dirname(createRequire(import.meta.url).resolve("typescript/package.json")), "bin", "tsc");
const { status } = spawnSync(process.execPath, [tsc, "--emitDeclarationOnly"], { stdio: "inherit" });

const { exports, bin, dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const entries = [...Object.values(exports).flatMap((entry) => entry.default ?? []), bin.pointsman];
const names = [...entries.map((path) => /dist\/(.*)\.js$/.exec(path)[1]), "auth/peer"];

/** auth/peer.ts stays a file of its own, so that a user's bundler can drop it. */
const keepPeer = {
  name: "keep-peer",
  resolveId: (id) => (id === "./peer.ts" ? { id: "./peer.js", external: true, moduleSideEffects: true } : null),
};

/** The client stays one file, which a page can load as it is. */
const keepClient = {
  name: "keep-client",
  resolveId: (id, importer) =>
    id === "../client/index.ts" && importer.includes("tanstack") ? { id: "../client/index.js", external: true } : null,
};

// Nothing is minified, so a stack trace has the source's names, and leads to code under a comment with its path.
const { output } = await build({
  input: Object.fromEntries(names.map((name) => [name, `src/${name}.ts`])),
  platform: "node",
  external: (id) => id.startsWith("node:") || Object.hasOwn({ ...dependencies, ...peerDependencies }, id),
  plugins: [keepPeer, keepClient],
  transform: { target: "es2023" },
  output: {
    dir: "dist",
    chunkFileNames: ({ name }) => `shared/${name === "src" ? "core" : name}.js`,
    minifyInternalExports: false,
  },
});

// What an earlier build made of a source file that is gone.
const made = new Set(output.map(({ fileName }) => join(fileName)));
for (const name of readdirSync("dist", { recursive: true })) {
  const isStale = name.endsWith(".d.ts")
    ? !existsSync(join("src", name.replace(/\.d\.ts$/, ".ts")))
    : name.endsWith(".js") && !made.has(name);
  if (isStale) rmSync(join("dist", name));
}
process.exit(status ?? 1);
