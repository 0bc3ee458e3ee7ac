// The data and the store, which every server shares so that only the framework differs.

/** Pointsman's zlib level, which the others are given too. */
export const GZIP = { level: 4 };

export const HELLO = { hello: "world" };

const WORDS = "signal lever branch siding points junction platform freight express timetable depot buffer".split(" ");

function makeNote(id) {
  const words = (count, seed) => Array.from({ length: count }, (_, at) => WORDS[((seed * (at + 3) ** 3) % 97) % 12]);
  return {
    id,
    title: `Note ${id}: ${words(2, id + 50).join(" ")}`,
    text: words(14, id).join(" "),
    done: id % 3 === 0,
    version: 7,
    modified: Date.UTC(2024, 0, id),
  };
}

/** 43 KB as JSON. */
export const LIST = Array.from({ length: 205 }, (_, index) => makeNote(index + 1));
export const LIST_VERSION = 3;

/** The note that the workloads ask for. */
export const NOTE = LIST[41];

/** As a table has them: with a column that must not be sent. */
const ROWS = LIST.map((note) => ({ ...note, owner: "secret" }));

export function firstRows(size) {
  return ROWS.slice(0, size);
}

/** As an index would find them. A row's id is one more than its place. */
export function rowsAfter(id, limit, rows = ROWS) {
  return rows.slice(id ?? 0, (id ?? 0) + limit);
}

const USERS = new Map(["ann", "bob"].map((name) => [`Bearer ${name}`, { name }]));
const ORGS = new Map([["acme", { members: new Set(["ann"]), projects: new Map([[7, { rows: ROWS }]]) }]]);

export function findUser(authorization) {
  return USERS.get(authorization);
}

export function findMembership(user, name) {
  const org = ORGS.get(name);
  return org?.members.has(user.name) ? org : undefined;
}

export function findProject(org, id) {
  return org.projects.get(id);
}

export function findProjectNote(project, id) {
  return project.rows[id - 1];
}

/** Nothing is kept, so that memory stays level however long the run is. */
export function addRow({ title, text, done }) {
  return { id: NOTE.id, title, text, done, version: NOTE.version, modified: NOTE.modified, owner: "secret" };
}

/** What Pointsman sends for a missing note. The peers send the same bytes. */
export const NOT_FOUND = { type: "about:blank", title: "Not Found", status: 404 };

const notes = new Map(LIST.map((note) => [String(note.id), note]));

export function findNote(id) {
  return notes.get(id);
}

export async function findNoteAsync(id) {
  return notes.get(id);
}

/** A write that changes nothing is still stored, but keeps the version. */
export function replaceNote(note, { title, text, done }) {
  const isSame = title === note.title && text === note.text && done === note.done;
  const version = isSame ? note.version : note.version + 1;
  const modified = isSame ? note.modified : Date.now();
  notes.set(String(note.id), { id: note.id, title, text, done, version, modified });
}

export function notePage(note) {
  return `<!doctype html><title>Note ${note.id}</title><p>Version ${note.version}`;
}
