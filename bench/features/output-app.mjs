import { createApp, resource } from "../../dist/index.js";
import { firstRows } from "../servers/data.mjs";
import { Notes } from "../servers/schemas.mjs";

/** A refinement leaves the whole schema to its library. */
const FORMS = { compiled: Notes, plain: Notes.refine(() => true) };

export function start(form) {
  return createApp({ "/notes": resource({ GET: { output: FORMS[form], handle: () => firstRows(50) } }) }).listen();
}
