// Writes diagrams/, docs/callbacks.md and docs/reference/ afresh from the built package.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { createApp } from "pointsman";
import { fromRoot, generate } from "./diagrams/generate.mjs";
import { readExports } from "./reference/exports.mjs";
import { referencePages } from "./reference/pages.mjs";

const files = [...(await generate(createApp({}).describe().decisions)), ...referencePages(readExports())];

// What was renamed must not leave its old file behind.
for (const folder of ["diagrams", "docs/reference"].map(fromRoot)) {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder);
}
for (const [path, content] of files) writeFileSync(fromRoot(path), content);
console.log(`Wrote ${files.length} files: diagrams/, docs/callbacks.md and docs/reference/.`);
