// The reference page: Swagger UI, from the user's own copy. Each file is a query on the page's URL, so the page works
// wherever it is mounted, and behind a proxy that changes the path.
// By its default export, since a bundle's banner often declares `createRequire` too, and the two would collide.
import nodeModule from "node:module";
import { dirname, join } from "node:path";
import { file, html, werror } from "../index.ts";
import { PAGE_CSS, START_JS } from "./assets.generated.ts";

/** assets/start.js asks for it by this name. */
export const DOCUMENT = "openapi.json";

/** Descriptions are Markdown, which could load an image from elsewhere. Trying an operation may call any server. */
export const POLICY =
  "default-src 'self'; img-src 'self' data: blob:; media-src blob:; style-src 'self' 'unsafe-inline'; connect-src *";

const MISSING =
  "referenceResource needs the package swagger-ui-dist. Run: npm install swagger-ui-dist. " +
  "A bundle does not include it, so install it beside the bundle.";

/** The folder of swagger-ui-dist. If it is missing, requests for the page fail, but the app still starts. */
function findSwaggerUi(): string {
  try {
    // In a CommonJS bundle, `import.meta` is empty.
    const here = import.meta.url ?? __filename;
    return dirname(nodeModule.createRequire(here).resolve("swagger-ui-dist/swagger-ui.css"));
  } catch {
    return werror(MISSING);
  }
}

/** The bodies that make up the page, by the value of `?file=`. */
export function viewerFiles(title: string): (name: string) => unknown {
  const page = html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}: API reference</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="?file=swagger-ui.css">
<style>${html.raw(PAGE_CSS)}</style>
<main id="reference"></main>
<noscript>This page needs JavaScript. <a href="?file=${DOCUMENT}">The OpenAPI document</a> does not.</noscript>
<script src="?file=swagger-ui-bundle.js"></script>
<script src="?file=start.js"></script>
</html>
`;
  const bodies = new Map<string, (folder: string) => unknown>([
    ["", () => page],
    ["start.js", () => new Blob([START_JS], { type: "text/javascript" })],
    ["swagger-ui.css", (folder) => file(join(folder, "swagger-ui.css"))],
    ["swagger-ui-bundle.js", (folder) => file(join(folder, "swagger-ui-bundle.js"))],
  ]);
  let found: string | undefined;
  function swaggerUi(): string {
    found ??= findSwaggerUi();
    return found;
  }
  // The HTML page looks for the folder too, so that it reports the missing package instead of being blank.
  return (name) => bodies.get(name)?.(swaggerUi());
}
