// The viewer's page. It writes only through textContent and append, so a client's path is never read as markup.

/**
 * @typedef {object} Account A line of the feed. Importing account.ts for it would check the core against the DOM's types.
 * @property {number} id
 * @property {number} time
 * @property {string} method
 * @property {string} path
 * @property {string} [route]
 * @property {number} status
 * @property {string} reason
 * @property {string} why
 * @property {string} spec
 * @property {Step[]} steps
 */

/**
 * @typedef {object} Step
 * @property {string} decision
 * @property {string} question
 * @property {string} answer
 * @property {string | number} [to]
 * @property {string} [parent]
 * @property {boolean} overridden
 * @property {number} ms
 */

/**
 * @typedef {object} Controls The elements whose own properties are used, by id.
 * @property {HTMLAnchorElement} spec
 * @property {HTMLSelectElement} status
 * @property {HTMLSelectElement} route
 * @property {HTMLInputElement} follow
 * @property {HTMLInputElement} pause
 */

const $ = /** @type {<Id extends string>(id: Id) => Id extends keyof Controls ? Controls[Id] : HTMLElement} */ (
  (id) => document.getElementById(id)
);

// One request: its reason, its path on the graph, and its steps.

/** @param {string} key */
const keyed = (key) => $("graph").querySelectorAll(`[data-key="${CSS.escape(key)}"]`);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {(Node | string)[]} children
 */
function make(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

/** @param {number} status */
const badge = (status) => make("span", `badge s${Math.floor(status / 100)}`, String(status));

/** @param {number} ms */
function duration(ms) {
  if (ms >= 1000) return `${(ms / 1000).toFixed(1)} s`;
  return ms < 0.01 ? "<0.01 ms" : `${ms.toFixed(ms < 10 ? 2 : 0)} ms`;
}

/** @param {Step[]} steps */
function light(steps) {
  for (const part of $("graph").querySelectorAll(".lit")) part.classList.remove("lit", "own", "last");
  for (const note of $("graph").querySelectorAll(".note")) note.textContent = "";
  for (const step of steps) {
    const box = /** @type {Element} */ (keyed(step.decision)[0]);
    const note = /** @type {Element} */ (box.querySelector(".note"));
    box.classList.add("lit");
    box.classList.toggle("last", step === steps.at(-1));
    // A decision about parents is lit once for each, and a later one must not hide the time that an earlier one took.
    if (step.overridden) box.classList.add("own");
    if (step.overridden || step === steps.at(-1) || !box.classList.contains("own"))
      note.textContent = step.answer + (step.overridden ? ` · ${duration(step.ms)}` : "");
    for (const part of keyed(`${step.decision} ${step.to}`)) part.classList.add("lit");
  }
  // Lines share their tracks, and the last one drawn is on top.
  $("lines").append(...$("lines").querySelectorAll(".lit"));
}

/** @param {Step} step */
function stepRow({ decision, parent, question, answer, overridden, ms }) {
  const cells = [
    parent ? `${decision} (${parent})` : decision,
    question,
    answer,
    overridden ? "yes" : "",
    duration(ms),
  ];
  return make("tr", overridden ? "own" : "", ...cells.map((text) => make("td", "", text)));
}

/** @param {Account} account */
function show({ method, path, route, status, why, spec, steps }) {
  const total = duration(steps.reduce((sum, { ms }) => sum + ms, 0));
  const summary = route === undefined ? "no route" : `${route} · ${steps.length} steps · ${total}`;
  $("title").replaceChildren(badge(status), ` ${method} `, make("bdi", "", path), " ", make("small", "", summary));
  $("why").replaceChildren(...why.split("`").map((text, index) => (index % 2 === 0 ? text : make("code", "", text))));
  $("spec").textContent = spec;
  const [, number, section] = /^RFC (\d+) §([\d.]+)$/.exec(spec) ?? [];
  if (number) $("spec").href = `https://www.rfc-editor.org/rfc/rfc${number}#section-${section}`;
  else $("spec").removeAttribute("href");
  $("steps").replaceChildren(...steps.map(stepRow));
  $("table").hidden = steps.length === 0;
  light(steps);
}

// The list. The requests are radio buttons, so the browser gives them one tab stop and the arrow keys.

const NO_ROUTE = "(no route)";
const capacity = Number($("list").dataset.capacity);
const clock = new Intl.DateTimeFormat([], { timeStyle: "medium", hourCycle: "h23" });
/** @type {WeakMap<HTMLLabelElement, Account>} */
const accounts = new WeakMap();
/** @type {HTMLLabelElement | undefined} */
let chosen;

/** @param {HTMLLabelElement} row */
const accountOf = (row) => /** @type {Account} */ (accounts.get(row));

/** @param {HTMLLabelElement | undefined} row */
function choose(row) {
  if (row === undefined || row === chosen) return;
  chosen = row;
  /** @type {HTMLInputElement} */ (row.control).checked = true;
  show(accountOf(row));
}

/**
 * @param {HTMLSelectElement} select
 * @param {string} value
 */
function offer(select, value) {
  const options = [...select.options].slice(1);
  if (options.some((option) => option.value === value)) return;
  select.add(
    new Option(value, value),
    options.find((option) => option.value > value),
  );
}

/** @param {Account} account */
const statusNames = ({ status }) => [String(status), `${Math.floor(status / 100)}xx`];

/** @param {Account} account */
function isWanted(account) {
  const [status, route] = [$("status").value, $("route").value];
  return ["", ...statusNames(account)].includes(status) && ["", account.route ?? NO_ROUTE].includes(route);
}

function refresh() {
  const rows = [...$("list").querySelectorAll("label")];
  for (const row of rows) row.hidden = !isWanted(accountOf(row));
  const newest = rows.find((row) => !row.hidden);
  if ($("follow").checked || chosen === undefined || chosen.hidden) choose(newest);
  // What someone is reading, or has the focus on, stays for as long as they do.
  for (const row of rows.slice(capacity)) if (row !== chosen && !row.matches(":focus-within")) row.remove();
  $("empty").hidden = newest !== undefined;
  $("empty").textContent = rows.length === 0 ? "No requests yet." : "No request matches these filters.";
}

/** @param {Account} account */
function add(account) {
  const radio = Object.assign(document.createElement("input"), { type: "radio", name: "request" });
  radio.setAttribute("aria-describedby", "reason");
  const time = make("time", "", clock.format(account.time));
  const parts = [badge(account.status), make("b", "", account.method), make("bdi", "", account.path), time];
  if (account.status >= 400) parts.push(make("small", "", account.reason));
  const row = make("label", "", radio, ...parts.flatMap((part) => [part, " "]));
  accounts.set(row, account);
  $("list").prepend(row);
  for (const name of statusNames(account)) offer($("status"), name);
  offer($("route"), account.route ?? NO_ROUTE);
}

$("controls").addEventListener("change", refresh);
$("list").addEventListener("focusin", () => ($("follow").checked = false));
$("list").addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLInputElement)) return;
  $("follow").checked = false;
  choose(target.closest("label") ?? undefined);
});

// The feed. It is read for as long as the page is in view, and asked for again whenever it ends.

const RETRY_MS = 1000;
const base = location.origin + location.pathname.replace(/\/$/, "");
/** @type {string | null | undefined} */
let token;
let cursor = 0;
let reading = new AbortController();

/**
 * Where storage is blocked, the token lasts until the next reload.
 * @template Result
 * @param {(storage: Storage) => Result} use
 */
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
  say("bad", "Not authorized. Open the link that the app printed when it last started, or sign in and reload.");
}

/**
 * @param {"" | "live" | "bad"} state
 * @param {string} text
 */
function say(state, text) {
  $("state").className = state;
  if ($("state").textContent !== text) $("state").textContent = text;
}

/** @param {ReadableStream<BufferSource>} body */
async function read(body) {
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines.filter(Boolean).slice(-capacity)) {
      /** @type {Account} */
      const account = JSON.parse(line);
      cursor = account.id;
      add(account);
    }
    refresh();
  }
}

/** @param {AbortSignal} signal */
async function listen(signal) {
  while (!signal.aborted) {
    try {
      const headers = token ? { authorization: `Bearer ${token}` } : undefined;
      const response = await fetch(`${base}/traces?after=${cursor}`, { headers, signal });
      if (response.status === 401 || response.status === 403) return refused();
      if (!response.ok || response.body === null) throw new Error(`It answered ${response.status}.`);
      say("live", "Live");
      await read(response.body);
    } catch (error) {
      const { message } = /** @type {Error} */ (error);
      if (!signal.aborted) say("bad", `The app cannot be reached. Trying again… (${message})`);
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
