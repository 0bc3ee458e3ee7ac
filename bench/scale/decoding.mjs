import assert from "node:assert/strict";
import { json } from "node:stream/consumers";
import { send } from "../harness/client.mjs";
import { median } from "../harness/report.mjs";
import { withServers } from "../harness/servers.mjs";
import { LIST } from "../servers/data.mjs";

const SMALL = 500;
const LARGE = 10 * SMALL;
const WARM_UPS = 3;
const PAIRS = 9;

function fieldsOf(drafts) {
  return drafts.flatMap((draft, at) => Object.entries(draft).map(([key, value]) => [`drafts[${at}][${key}]`, value]));
}

const element = ([name, content]) => `<${name}>${content}</${name}>`;
const draftXml = (draft) => element(["drafts", Object.entries(draft).map(element).join("")]);
const part = ([name, value]) => `--boundary\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`;

const FORMATS = [
  ["JSON", "application/json", (drafts) => JSON.stringify({ drafts })],
  ["XML", "application/xml", (drafts) => element(["data", drafts.map(draftXml).join("")])],
  ["form", "application/x-www-form-urlencoded", (drafts) => String(new URLSearchParams(fieldsOf(drafts)))],
  [
    "multipart",
    "multipart/form-data; boundary=boundary",
    (drafts) => `${fieldsOf(drafts).map(part).join("")}--boundary--\r\n`,
  ],
];

/** Gives a function that measures the server's CPU time, in milliseconds, for a request of `count` records. */
function timer(server, type, encode, count) {
  const drafts = Array.from({ length: count }, (_, at) => {
    const { title, text, done } = LIST[at % LIST.length];
    return { title, text, done };
  });
  const request = { method: "POST", path: "/drafts", headers: { "content-type": type }, body: encode(drafts) };
  // Both sizes send as much in all, so that each bears its share of garbage collection.
  const times = (2 * LARGE) / count;
  return async () => {
    const before = await server.ask("cpuSeconds");
    for (let sent = 0; sent < times; sent++) assert.deepEqual(await json(await send(server.url, request)), { count });
    return (1000 * ((await server.ask("cpuSeconds")) - before)) / times;
  };
}

export async function* decoding() {
  for (const [name, type, encode] of FORMATS) {
    yield withServers([{ name: "decoding", module: "scale/decoding-app.mjs" }], async ([server]) => {
      const [timeSmall, timeLarge] = [SMALL, LARGE].map((count) => timer(server, type, encode, count));
      const pairs = [];
      while (pairs.length < WARM_UPS + PAIRS) pairs.push([await timeSmall(), await timeLarge()]);
      const [small, large] = [0, 1].map((side) => median(pairs.slice(WARM_UPS).map((pair) => pair[side])));
      return {
        check: `Decoding and checking ten times the ${name} content (${SMALL} records, then ${LARGE})`,
        measured: `${(large / small).toFixed(1)}× (${small.toFixed(1)} ms, then ${large.toFixed(1)} ms)`,
        target: "at most 12×",
        isMet: large / small <= 12,
      };
    });
  }
}
