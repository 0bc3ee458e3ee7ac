// What runs in the browser. It is text, since a function's own source would carry whatever a user's compiler or bundler
// had added to it. It writes only through textContent and append, so a client's path is never read as markup.

/** Shows one request: its reason, its path on the graph, and its steps. */
const DETAIL = String.raw`
const $ = (id) => document.getElementById(id);
const keyed = (key) => $("graph").querySelectorAll('[data-key="' + CSS.escape(key) + '"]');

function make(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

const badge = (status) => make("span", "badge s" + Math.floor(status / 100), status);

function duration(ms) {
  if (ms >= 1000) return (ms / 1000).toFixed(1) + " s";
  return ms < 0.01 ? "<0.01 ms" : ms.toFixed(ms < 10 ? 2 : 0) + " ms";
}

function light(steps) {
  for (const part of $("graph").querySelectorAll(".lit")) part.classList.remove("lit", "own", "last");
  for (const note of $("graph").querySelectorAll(".note")) note.textContent = "";
  for (const step of steps) {
    const [box] = keyed(step.decision);
    box.classList.add("lit");
    box.classList.toggle("own", step.overridden);
    box.classList.toggle("last", step === steps.at(-1));
    box.querySelector(".note").textContent = step.answer + (step.overridden ? " · " + duration(step.ms) : "");
    for (const part of keyed(step.decision + " " + step.to)) part.classList.add("lit");
  }
  // Lines share their tracks, and the last one drawn is on top.
  $("lines").append(...$("lines").querySelectorAll(".lit"));
}

function stepRow({ decision, question, answer, overridden, ms }) {
  const cells = [decision, question, answer, overridden ? "yes" : "", duration(ms)];
  return make("tr", overridden ? "own" : "", ...cells.map((text) => make("td", "", text)));
}

function show({ method, path, route, status, why, spec, steps }) {
  const total = duration(steps.reduce((sum, { ms }) => sum + ms, 0));
  const summary = route === undefined ? "no route" : route + " · " + steps.length + " steps · " + total;
  $("title").replaceChildren(badge(status), " " + method + " ", make("bdi", "", path), " ", make("small", "", summary));
  $("why").textContent = why;
  $("spec").textContent = spec;
  const [, number, section] = /^RFC (\d+) §([\d.]+)$/.exec(spec) ?? [];
  if (number) $("spec").href = "https://www.rfc-editor.org/rfc/rfc" + number + "#section-" + section;
  else $("spec").removeAttribute("href");
  $("steps").replaceChildren(...steps.map(stepRow));
  $("table").hidden = steps.length === 0;
  light(steps);
}
`;

/** The requests are radio buttons, so the browser gives them one tab stop and the arrow keys. */
const LIST = `
const NO_ROUTE = "(no route)";
const capacity = Number($("list").dataset.capacity);
const clock = new Intl.DateTimeFormat([], { timeStyle: "medium", hourCycle: "h23" });
const accounts = new WeakMap();
let chosen;

function choose(row) {
  if (row === undefined || row === chosen) return;
  chosen = row;
  row.control.checked = true;
  show(accounts.get(row));
}

function offer(select, value) {
  const options = [...select.options].slice(1);
  if (options.some((option) => option.value === value)) return;
  select.add(new Option(value, value), options.find((option) => option.value > value));
}

const statusNames = ({ status }) => [String(status), Math.floor(status / 100) + "xx"];

function isWanted(account) {
  const [status, route] = [$("status").value, $("route").value];
  return ["", ...statusNames(account)].includes(status) && ["", account.route ?? NO_ROUTE].includes(route);
}

function refresh() {
  const rows = [...$("list").children];
  for (const row of rows) row.hidden = !isWanted(accounts.get(row));
  const newest = rows.find((row) => !row.hidden);
  if ($("follow").checked || chosen === undefined || chosen.hidden) choose(newest);
  // What someone is reading, or has the focus on, stays for as long as they do.
  for (const row of rows.slice(capacity)) if (row !== chosen && !row.matches(":focus-within")) row.remove();
  $("empty").hidden = newest !== undefined;
  $("empty").textContent = rows.length === 0 ? "No requests yet." : "No request matches these filters.";
}

function add(account) {
  const radio = Object.assign(document.createElement("input"), { type: "radio", name: "request" });
  radio.setAttribute("aria-describedby", "reason");
  const time = make("time", "", clock.format(account.time));
  const parts = [badge(account.status), make("b", "", account.method), make("bdi", "", account.path), time];
  const row = make("label", "", radio, ...parts.flatMap((part) => [part, " "]));
  accounts.set(row, account);
  $("list").prepend(row);
  for (const name of statusNames(account)) offer($("status"), name);
  offer($("route"), account.route ?? NO_ROUTE);
}

$("controls").addEventListener("change", refresh);
$("list").addEventListener("focusin", () => ($("follow").checked = false));
$("list").addEventListener("click", ({ target }) => {
  if (target.type !== "radio") return;
  $("follow").checked = false;
  choose(target.parentElement);
});
`;

/** Reads the feed for as long as the page is in view, and asks again whenever it ends. */
const FEED = String.raw`
const RETRY_MS = 1000;
const base = location.origin + location.pathname.replace(/\/$/, "");
let token;
let cursor = 0;
let reading = new AbortController();

/** Where storage is blocked, the token lasts until the next reload. */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return undefined;
  }
}

/** The token leaves the address bar, and is kept for this tab alone, so that a reload works. */
function takeToken() {
  const given = /^#token=(\w+)/.exec(location.hash)?.[1];
  token = given ?? token ?? withStorage((storage) => storage.getItem(base));
  if (given === undefined) return;
  history.replaceState(null, "", location.href.split("#")[0]);
  withStorage((storage) => storage.setItem(base, given));
}

/** A token that no longer works would be sent in place of the credentials that the browser has. */
function refused() {
  token = undefined;
  withStorage((storage) => storage.removeItem(base));
  say("bad", "Not admitted. Open the link that the app printed when it last started, or sign in and reload.");
}

function say(state, text) {
  $("state").className = state;
  if ($("state").textContent !== text) $("state").textContent = text;
}

async function read(body) {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop();
    for (const account of lines.filter(Boolean).slice(-capacity).map((line) => JSON.parse(line))) {
      cursor = account.id;
      add(account);
    }
    refresh();
  }
}

async function listen(signal) {
  while (!signal.aborted) {
    try {
      const headers = token ? { authorization: "Bearer " + token } : {};
      const response = await fetch(base + "/traces?after=" + cursor, { headers, signal });
      if (response.status === 401 || response.status === 403) return refused();
      if (!response.ok) throw new Error("It answered " + response.status + ".");
      say("live", "Live");
      await read(response.body);
    } catch (error) {
      if (!signal.aborted) say("bad", "The app cannot be reached. Trying again… (" + error.message + ")");
    }
    await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  }
}

function connect() {
  reading.abort();
  reading = new AbortController();
  takeToken();
  // A browser has only a few connections for each host, and a hidden tab should not hold one.
  if ($("pause").checked || document.hidden) say("", "Paused");
  else listen(reading.signal);
}

$("pause").addEventListener("change", connect);
document.addEventListener("visibilitychange", connect);
addEventListener("hashchange", connect);
connect();
`;

export const SCRIPT: string = DETAIL + LIST + FEED;
