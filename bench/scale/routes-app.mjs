import { createApp, resource } from "../../dist/index.js";
import { note } from "../servers/pointsman.mjs";

export async function start(count) {
  const began = performance.now();
  const routes = {};
  for (let n = 0; n < Number(count); n++) routes[`/shelf-${String(n).padStart(4, "0")}/notes/:id`] = resource(note);
  const app = createApp(routes);
  const buildMs = performance.now() - began;
  return { ...(await app.listen()), buildMs };
}
