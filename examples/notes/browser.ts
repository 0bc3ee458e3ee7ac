// The script of the shared list. It has the server's types, and none of its code.
/// <reference lib="dom" />
import { createClient } from "pointsman/client";
import type { routes } from "./app.ts";
import type { Note } from "./schemas.ts";

const api = createClient<typeof routes>(location.origin);

const form = document.forms.namedItem("add") as HTMLFormElement;
const field = form.elements.namedItem("line") as HTMLInputElement;
const params = { id: Number(form.dataset.id) };

function write(selector: string, text: string): void {
  document.querySelector(selector)?.replaceChildren(text);
}

let shown = "";

/** The watch and a save each bring the note, in either order. */
function show({ title, text, modified }: Note): void {
  if (modified < shown) return;
  shown = modified;
  write("title", title);
  write("h1", title);
  write(".text", text);
}

/** Gives what went wrong, if anything did. */
async function addLine(line: string): Promise<string | undefined> {
  // If another tab has saved meanwhile, this runs again on that tab's text.
  const saved = await api.update("/notes/:id", { params }, (now) => ({
    title: now.title,
    text: now.text === "" ? line : `${now.text}\n${line}`,
  }));
  if (!saved.ok)
    return `Not saved: ${saved.problem.errors?.[0]?.detail ?? saved.problem.detail ?? saved.problem.title}`;
  show(saved.data);
  return undefined;
}

let saves = Promise.resolve();

form.addEventListener("submit", (event) => {
  event.preventDefault();
  // Emptied at once, so that the next line can be typed during the save.
  const line = field.value;
  field.value = "";
  write("[role=status]", "Saving…");
  saves = saves.then(async () => {
    const fault = await addLine(line).catch(() => "The server did not answer. If the line is not above, add it again.");
    if (fault) field.value = `${line} ${field.value}`.trimEnd();
    write("[role=status]", fault ?? "Saved.");
  });
});

for await (const { data, problem } of api.watch("/notes/:id", { params })) {
  if (data) show(data);
  else write("[role=status]", problem.status === 410 ? "This note has been deleted." : problem.title);
}
