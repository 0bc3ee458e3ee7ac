// The table of hosts in the manual is what the suite expects, so it cannot say more or less than is true.
import { readFileSync } from "node:fs";

export const MANUAL = readFileSync(new URL("../../docs/deployment.md", import.meta.url), "utf8");

const COLUMNS = {
  "Client's address": "hasAddress",
  Streams: "streams",
  "Length of files": "sendsLength",
  "Latin-1 headers": "sendsLatin1",
  WebSockets: "upgrades",
};

const [head, , ...rows] = /^\| Host \|.*?\n\n/ms
  .exec(MANUAL)[0]
  .trim()
  .split("\n")
  .map((line) =>
    line
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim().replace(/^\[(.*)\]\(.*\)$/, "$1")),
  );

/** For each row, by its first cell: whether the host has each ability. */
export const ABILITIES = Object.fromEntries(
  rows.map(([name, ...cells]) => [
    name,
    Object.fromEntries(cells.map((cell, index) => [COLUMNS[head[index + 1]], { yes: true, no: false }[cell]])),
  ]),
);

/** The rows of the hosts in support/hosts.ts, which run inside the test's own process. */
export const IN_PROCESS = {
  http: "Node: `listen`, `attach`",
  https: "Node: `handler`",
  http2: "Node: HTTP/2",
  express: "Express",
  fetch: "`app.fetch` in a test",
};
