// The script of the shared list. It has the server's types, and none of its code.
/// <reference lib="dom" />
import { createClient } from "pointsman/client";
import type { routes } from "./app.ts";

const api = createClient<typeof routes>(location.origin);

const form = document.forms.namedItem("add");
const text = document.querySelector(".text");
const status = document.querySelector("[role=status]");

async function addLine(id: number, line: string): Promise<string> {
  // If another tab has saved meanwhile, this runs again on that tab's text.
  const saved = await api.update("/notes/:id", { params: { id } }, (now) => ({
    title: now.title,
    text: now.text === "" ? line : `${now.text}\n${line}`,
  }));
  if (!saved.ok) return `Not saved: ${saved.problem.detail ?? saved.problem.title}`;
  text?.replaceChildren(saved.data.text);
  form?.reset();
  return "Saved.";
}

form?.addEventListener("submit", async (event) => {
  event.preventDefault();
  status?.replaceChildren("Saving…");
  const outcome = addLine(Number(form.dataset.id), String(new FormData(form).get("line")));
  status?.replaceChildren(await outcome.catch(() => "The server did not answer. Reload to see whether it was saved."));
});
