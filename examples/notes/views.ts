import { type Html, html } from "pointsman";
import { formStyles } from "pointsman/forms";
import type { Note, NotePage } from "./schemas.ts";

const STYLES = html`
  :root { color-scheme: light dark; background: Canvas; font: 1.05rem/1.5 system-ui, sans-serif }
  :root { --pm-accent: light-dark(#1d5bb8, #8ab8ff); --pm-muted: light-dark(#555c66, #aab1bb); --rule: #8884 }
  body { max-width: 40rem; margin: 0 auto 4rem; padding: 0 1rem; overflow-wrap: anywhere }
  h1 { margin: 2rem 0 1rem; line-height: 1.2 }
  a:not(.pm-summary a) { color: var(--pm-accent) }
  nav { display: flex; justify-content: space-between; padding: 1rem 0; border-bottom: 1px solid var(--rule) }
  nav a, .notes a { font-weight: 600; text-decoration: none }
  nav a:hover, .notes a:hover { text-decoration: underline }
  .notes { padding: 0; list-style: none }
  .notes li { padding: 0.75rem 0; border-bottom: 1px solid var(--rule) }
  .notes p { margin: 0; overflow: hidden; white-space: nowrap; text-overflow: ellipsis }
  .quiet { color: var(--pm-muted) }
  .text { white-space: pre-wrap }
  .links { display: flex; flex-wrap: wrap; gap: 0 1.5rem; margin-top: 2rem }
  ${formStyles}`;

const WHEN = new Intl.DateTimeFormat("en-GB", { dateStyle: "long", timeStyle: "short", timeZone: "UTC" });

export function layout(title: string, content: Html, status = 200): Html {
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${status >= 400 && "Error: "}${title}</title>
<style>${STYLES}</style>
<nav><a href="/notes">All notes</a> <a href="/notes/new">New note</a></nav>
<main><h1>${title}</h1>${content}</main>
</html>`;
}

function itemView({ id, title, text }: Note): Html {
  const start = text.slice(0, 120).toWellFormed();
  return html`<li><a href="/notes/${id}">${title}</a><p class="quiet">${start}</p></li>`;
}

export function listView({ items, page, size, pages }: NotePage): Html {
  const empty = html`<p>There is nothing here yet. <a href="/notes/new">Write a note</a>.</p>`;
  return layout(
    "Notes",
    html`${items.length === 0 ? empty : html`<ul class="notes">${items.map(itemView)}</ul>`}
<p class="links">${page > 1 && html`<a rel="prev" href="?page=${page - 1}&amp;size=${size}">Newer</a>`}
${page < pages && html`<a rel="next" href="?page=${page + 1}&amp;size=${size}">Older</a>`}</p>`,
  );
}

export function noteView({ id, title, text, modified, attachment }: Note): Html {
  return layout(
    title,
    html`<p class="text">${text}</p>
${attachment && html`<p><a href="/notes/${id}/attachment">${attachment.name || "Attachment"}</a> ${attachment.caption}</p>`}
<p class="links"><a href="/notes/${id}/edit">Edit</a> <a href="/notes/${id}/lines">Add a line</a>
<span class="quiet">Changed <time datetime="${modified}">${WHEN.format(new Date(modified))} UTC</time></span></p>`,
  );
}
