import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

export const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** TypeScript 7 has no API for reading declarations. */
export const ts = createRequire(fromRoot("test/typescript-5/"))("typescript");
