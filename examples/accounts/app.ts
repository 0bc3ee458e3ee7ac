import { createApp, ok, resource } from "pointsman";
import type { Principal } from "pointsman/auth";
import { z } from "zod";
import { auth } from "./auth.ts";
import { entrance } from "./entrance.ts";
import { members } from "./members.ts";

export { auth };

const Draft = z.object({ text: z.string().min(1).max(500) }).meta({ title: "Draft" });
const Note = Draft.extend({ author: z.string() }).meta({ title: "Note" });

/** The latest hundred, for as long as the process runs. */
let board: z.infer<typeof Note>[] = [];

/** The compiler lets no one call this with a principal whose permission has not been checked. */
function pin(author: Principal<"notes-write">, text: string): z.infer<typeof Note> {
  const note = { text, author: author.login };
  board = [note, ...board.slice(0, 99)];
  return note;
}

const notes = resource({
  docs: { GET: { summary: "Read the board" }, POST: { summary: "Pin a note to the board", success: [200] } },
  input: Draft,
  output: z.array(Note),
  postOutput: Note,
  allowedMethods: ["GET", "POST"],
  isAuthorized: auth.require("notes-write"),
  contentTypesProvided: { "application/json": () => board },
  contentTypesAccepted: { "application/json": (ctx) => ok(pin(ctx.principal, ctx.input.text)) },
});

export default createApp({ "/auth": auth.routes, "/notes": notes, ...entrance, ...members });
