import { type Html, html } from "pointsman";
import type { Note, NotePage } from "./schemas.ts";

export function layout(title: string, content: Html): Html {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>
  :root { color-scheme: light dark; font: 1.05rem/1.5 system-ui, sans-serif }
  body { max-width: 40rem; margin: 2rem auto; padding: 0 1rem }
  .text { white-space: pre-wrap }
</style>
<nav><a href="/notes">All notes</a></nav>
<main><h1>${title}</h1>${content}</main>
</html>`;
}

export function listView({ items, page, size, pages }: NotePage): Html {
  const links = items.map((note) => html`<li><a href="/notes/${note.id}">${note.title}</a></li>`);
  return layout(
    "Notes",
    html`${items.length === 0 ? html`<p>There is nothing here yet.</p>` : html`<ul>${links}</ul>`}
<p>${page > 1 && html`<a rel="prev" href="?page=${page - 1}&amp;size=${size}">Newer</a>`}
${page < pages && html`<a rel="next" href="?page=${page + 1}&amp;size=${size}">Older</a>`}</p>`,
  );
}

export function noteView({ id, title, text, attachment }: Note): Html {
  return layout(
    title,
    html`<p class="text">${text}</p>
${attachment && html`<p><a href="/notes/${id}/attachment">${attachment.name || "Attachment"}</a> ${attachment.caption}</p>`}`,
  );
}
