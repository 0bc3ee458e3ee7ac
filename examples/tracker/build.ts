// Builds the front end into dist/, which app.ts serves.
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

await build({
  absWorkingDir: fileURLToPath(new URL(".", import.meta.url)),
  entryPoints: ["web/index.html", "web/icon.svg", "web/style.css", "web/main.tsx"],
  loader: { ".html": "copy", ".svg": "copy" },
  outdir: "dist",
  format: "esm",
  jsx: "automatic",
  bundle: true,
  minify: true,
});
