import { createApp, resource } from "../../dist/index.js";
import { NOTE } from "../servers/data.mjs";
import { note } from "../servers/pointsman.mjs";

/** Every id exists, and each has a date of its own. */
function anyNote({ params }) {
  const id = Number(params.id);
  return { ...NOTE, id, modified: NOTE.modified + 1000 * id };
}

export function start() {
  const found = { ...note, resourceExists: anyNote };
  return createApp({
    "/notes/:id": resource(found),
    "/reused-notes/:id": resource({ ...found, reuseBodies: true }),
  }).listen();
}
