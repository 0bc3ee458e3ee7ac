import { whole } from "../harness/report.mjs";
import { withServers } from "../harness/servers.mjs";
import { answerTo, timeInTurn, withSchemas } from "./support.mjs";

/** The names are those of pages-app.mjs. */
const SORTS = { id: "by id", created: "by time and id", urgent: "by five priorities, and id the other way" };
const SIZE = 20;

/** Follows the links to the end, and gives the path of the last page of SIZE rows. */
async function lastPage(server, sort, count) {
  const seen = new Set();
  let url = new URL(`/issues?sort=${sort}`, server.url);
  while (seen.size < count - SIZE) {
    const size = Math.min(1000, count - SIZE - seen.size);
    url.searchParams.set("size", size);
    const { headers, body } = await answerTo(server, { path: url.pathname + url.search }, 200);
    const before = seen.size;
    for (const { id } of JSON.parse(body)) seen.add(id);
    if (seen.size !== before + size) throw new Error(`Paging ${SORTS[sort]} repeated or lost rows.`);
    url = new URL(/<(.*?)>/.exec(headers.link)[1], url);
  }
  url.searchParams.set("size", SIZE);
  return url.pathname + url.search;
}

function measure(name, url, { short }) {
  const [count, times] = short ? [50_000, 200] : [1_000_000, 1000];
  const spec = { name, module: "database/pages-app.mjs", argument: String(count), env: { PAGES_URL: url } };
  return withServers([spec], async ([server]) => {
    const results = [];
    for (const [sort, words] of Object.entries(SORTS)) {
      const paths = [await lastPage(server, sort, count), `/issues?sort=${sort}&size=${SIZE}`];
      const gets = paths.map((path) => () => answerTo(server, { path }, 200));
      const { ratio, measured } = await timeInTurn(gets, times);
      const check = `The last page of ${whole(count)} rows against the first, on ${name}, ${words}`;
      results.push({ check, measured, target: "at most 1.2×", isMet: ratio <= 1.2 });
    }
    return results;
  });
}

export async function* pages(options) {
  yield* await measure("SQLite", "", options);
  yield* await withSchemas(["pages"], ([url]) => measure("PostgreSQL", url, options));
}
