import { createHash } from "node:crypto";
import { type Context, type DecisionDescription, type Html, html } from "../../index.ts";
import { VIEWER_CSS, VIEWER_JS } from "./assets.generated.ts";
import { drawGraph } from "./drawing.ts";

const cspHashOf = (inline: string): string => `'sha256-${createHash("sha256").update(inline).digest("base64")}'`;

function markupOf(decisions: readonly DecisionDescription[], capacity: number): Html {
  // The icon spares the app a request for /favicon.ico, which would be in the list.
  return html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Pointsman traces</title>
<link rel="icon" href="data:,">
<style>${html.raw(VIEWER_CSS)}</style>
<header>
  <h1>Pointsman traces</h1>
  <p id="state" role="status">Connecting…</p>
</header>
<nav aria-label="Requests">
  <form id="controls" autocomplete="off">
    <div><label for="status">Status</label> <select id="status"><option value="">Any</option></select></div>
    <div><label for="route">Route</label> <select id="route"><option value="">Any</option></select></div>
    <label><input id="follow" type="checkbox" checked> Follow the newest</label>
    <label><input id="pause" type="checkbox"> Pause</label>
  </form>
  <p id="empty">No requests yet.</p>
  <div id="list" role="radiogroup" aria-label="Latest requests" data-capacity="${capacity}"></div>
</nav>
<main>
  <h2 id="title">No request is selected</h2>
  <p id="reason"><span id="why">Each request that the app serves appears in the list.</span>
    <a id="spec" target="_blank" rel="noreferrer"></a></p>
  <ul id="legend" aria-label="Legend">
    <li class="lit">On the path</li>
    <li class="own">Answered by your code, with its time</li>
    <li class="last">Ended the request</li>
  </ul>
  <div id="canvas" role="group" aria-label="Graph" tabindex="0">${drawGraph(decisions)}</div>
  <table id="table" hidden>
    <caption>Every step, in order</caption>
    <thead><tr><th>Decision</th><th>Question</th><th>Answer</th><th>Your code</th><th>Time</th></tr></thead>
    <tbody id="steps"></tbody>
  </table>
</main>
<script type="module">${html.raw(VIEWER_JS)}</script>
</html>`;
}

/** Returns the page's renderer. The page is the same for everyone, and can load nothing but its feed. */
export function makePage(decisions: readonly DecisionDescription[], capacity: number): (ctx: Context) => Html {
  const markup = markupOf(decisions, capacity);
  const policy = [
    "default-src 'none'",
    `script-src ${cspHashOf(VIEWER_JS)}`,
    `style-src ${cspHashOf(VIEWER_CSS)}`,
    "connect-src 'self'",
    "img-src data:",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join("; ");
  return ({ response }) => {
    response.headers.set("content-security-policy", policy);
    return markup;
  };
}
