import { type App, createApp } from "pointsman";
import { inspector } from "pointsman/inspect";
import { openapiResource } from "pointsman/openapi";
import { note, notes } from "./notes.ts";

/** A typed client needs only `typeof routes`. */
export const routes = { "/notes": notes, "/notes/:id": note };

/** The trace viewer shows why each request got its status. Tracing is slower, so it is off in production. */
export const viewer = process.env.NODE_ENV === "production" ? undefined : inspector();

const app: App = createApp(
  {
    ...routes,
    "/openapi.json": openapiResource(() => app, { title: "Notes", version: "1.0.0" }),
    ...(viewer && { "/inspect": viewer.routes }),
  },
  { onTrace: viewer?.onTrace },
);

export default app;
