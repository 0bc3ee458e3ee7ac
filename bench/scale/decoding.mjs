import assert from "node:assert/strict";
import { json } from "node:stream/consumers";
import { send } from "../harness/client.mjs";
import { median } from "../harness/report.mjs";
import { withServers } from "../harness/servers.mjs";
import { LIST } from "../servers/data.mjs";

const SMALL = 500;
const LARGE = 10 * SMALL;
const WARM_UPS = 3;
const ROUNDS = 9;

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

/** The most that each format should cost, as a multiple of JSON. */
const TARGETS = { XML: 3, form: 4, multipart: 15 };

export async function* decoding() {
  // The formats take turns, so that whatever else the machine is doing falls on all alike.
  const rounds = await withServers([{ name: "decoding", module: "scale/decoding-app.mjs" }], async ([server]) => {
    const timers = FORMATS.flatMap(([, type, encode]) => [SMALL, LARGE].map((n) => timer(server, type, encode, n)));
    const all = [];
    while (all.length < WARM_UPS + ROUNDS) {
      all.push([]);
      for (const time of timers) all.at(-1).push(await time());
    }
    return all.slice(WARM_UPS);
  });
  const ms = (index) => median(rounds.map((round) => round[index]));
  for (const [index, [name]] of FORMATS.entries()) {
    const [small, large] = [ms(2 * index), ms(2 * index + 1)];
    yield {
      check: `Decoding and checking ten times the records as ${name} (${SMALL}, then ${LARGE})`,
      measured: `${(large / small).toFixed(1)}× (${small.toFixed(1)} ms, then ${large.toFixed(1)} ms)`,
      target: "at most 12×",
      isMet: large / small <= 12,
    };
    if (!(name in TARGETS)) continue;
    const ratio = large / ms(1);
    const check = `${LARGE} records as ${name}, against JSON`;
    yield {
      check,
      measured: `${ratio.toFixed(1)}×`,
      target: `at most ${TARGETS[name]}×`,
      isMet: ratio <= TARGETS[name],
    };
  }
}
