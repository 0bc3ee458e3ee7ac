// A page where several people can add lines to one note, through the typed client, and none is lost.
import { fileURLToPath } from "node:url";
import { etagFromBody, html, type Routes, resource } from "pointsman";
import { NoteId } from "./schemas.ts";
import type { Store } from "./store.ts";
import { layout } from "./views.ts";

/** A real app would do this in its build. */
async function bundle(): Promise<string | undefined> {
  const { build } = await import("esbuild");
  const entryPoints = [fileURLToPath(new URL("browser.ts", import.meta.url))];
  return (await build({ entryPoints, bundle: true, format: "esm", minify: true, write: false })).outputFiles[0]?.text;
}

export function linesPage(store: Store): Routes {
  let bundled: ReturnType<typeof bundle> | undefined;

  const script = resource({
    docs: { hidden: true },
    generateETag: etagFromBody,
    cacheControl: "no-cache",
    GET: { provides: ["text/javascript"], handle: () => (bundled ??= bundle()) },
  });

  const page = resource({
    docs: { hidden: true },
    params: NoteId,
    resourceExists: (ctx) => store.get(ctx.params.id),
    cacheControl: "no-cache",
    GET: {
      provides: ["text/html"],
      handle: ({ entity: { id, title, text } }) =>
        layout(
          title,
          html`<p class="text">${text}</p>
<form name="add" data-id="${id}"><label>New line <input name="line" required></label> <button>Add</button></form>
<p role="status" class="quiet"></p>
<script type="module" src="/lines.js"></script>`,
        ),
    },
  });

  return { "/notes/:id/lines": page, "/lines.js": script };
}
