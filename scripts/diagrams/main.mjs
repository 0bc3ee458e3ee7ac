// Writes diagrams/ and docs/callbacks.md afresh from the built package.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { createApp } from "pointsman";
import { fromRoot, generate } from "./generate.mjs";

const files = await generate(createApp({}).describe().decisions);

// A phase that was renamed must not leave its old diagram behind.
rmSync(fromRoot("diagrams"), { recursive: true, force: true });
mkdirSync(fromRoot("diagrams"));
for (const [path, content] of files) writeFileSync(fromRoot(path), content);
console.log(`Wrote ${files.size} files: diagrams/ and docs/callbacks.md.`);
