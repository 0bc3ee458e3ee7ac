// Pointsman as this checkout has built it, or as another has, in a process that stands for the last release.
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const checkout = process.env.BENCH_CHECKOUT;

export const pointsman = await import(
  checkout ? pathToFileURL(join(checkout, "dist/index.js")) : "../../dist/index.js"
);
