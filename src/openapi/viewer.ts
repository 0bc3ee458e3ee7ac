// The reference page: Swagger UI, from the user's own copy. Each file is a query on the page's URL, so the page works
// wherever it is mounted, and behind a proxy that changes the path.
import { createRequire } from "node:module";
import { file, html } from "../index.ts";
import { START_JS } from "./assets.generated.ts";

/** assets/start.js asks for it by this name. */
export const DOCUMENT = "openapi.json";

/** Descriptions are Markdown, which could load an image from elsewhere. Trying an operation may call any server. */
export const POLICY =
  "default-src 'self'; img-src 'self' data: blob:; media-src blob:; style-src 'self' 'unsafe-inline'; connect-src *";

function installed(name: string): string {
  try {
    return createRequire(import.meta.url).resolve(`swagger-ui-dist/${name}`);
  } catch (cause) {
    throw new Error("referenceResource needs the package swagger-ui-dist. Run: npm install swagger-ui-dist", { cause });
  }
}

/** The bodies that make up the page, by the value of `?file=`. */
export function viewerFiles(title: string): Map<string, unknown> {
  const page = html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}: API reference</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="?file=swagger-ui.css">
<main id="reference"></main>
<noscript>This page needs JavaScript. <a href="?file=${DOCUMENT}">The OpenAPI document</a> does not.</noscript>
<script src="?file=swagger-ui-bundle.js"></script>
<script src="?file=start.js"></script>
</html>
`;
  return new Map<string, unknown>([
    ["", page],
    ["start.js", new Blob([START_JS], { type: "text/javascript" })],
    ["swagger-ui.css", file(installed("swagger-ui.css"))],
    ["swagger-ui-bundle.js", file(installed("swagger-ui-bundle.js"))],
  ]);
}
