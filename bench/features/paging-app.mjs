import { createApp, resource } from "../../dist/index.js";
import { rowsAfter } from "../servers/data.mjs";
import { routes } from "../servers/pointsman.mjs";
import { Note } from "../servers/schemas.mjs";

const FORMS = {
  plain: routes["/notes"],
  paged: resource({
    output: Note,
    GET: { paging: { sorts: { oldest: ["id"] } }, handle: ({ page }) => rowsAfter(page.after?.id, page.limit) },
  }),
};

export function start(form) {
  return createApp({ "/notes": FORMS[form] }).listen();
}
