import { type App, createApp } from "pointsman";
import { type Inspector, inspector } from "pointsman/inspect";
import { openapiResource, referenceResource } from "pointsman/openapi";
import { notesApi } from "./api.ts";
import { linesPage } from "./lines.ts";
import { notesPages } from "./pages.ts";
import { Store } from "./store.ts";

export const store: Store = new Store(process.env.NOTES_DB || "notes.db");
export const viewer: Inspector = inspector();

/** The API. A typed client needs only `typeof routes`. */
export const routes = notesApi(store);

const document = openapiResource(() => app, {
  title: "Notes",
  version: "1.0.0",
  license: { name: "MIT", identifier: "MIT" },
});

const app: App = createApp(
  {
    ...routes,
    ...notesPages(store),
    ...linesPage(store),
    "/openapi.json": document,
    "/docs": referenceResource(document),
    "/inspect": viewer.routes,
  },
  { onTrace: viewer.onTrace },
);

export default app;
