// The parts that are lists of checks. A check yields `{ check, measured, target, isMet }`, the last two if it has a target.

import { keys } from "../database/keys.mjs";
import { pages } from "../database/pages.mjs";
import { transaction } from "../database/transaction.mjs";
import { output } from "../features/output.mjs";
import { paging } from "../features/paging.mjs";
import { parents } from "../features/parents.mjs";
import { print, printTable, progress, verdict } from "../harness/report.mjs";
import { bystanders } from "../live/bystanders.mjs";
import { watchers } from "../live/watchers.mjs";
import { writes } from "../live/writes.mjs";
import { buffered } from "../overload/buffered.mjs";
import { cpu, pool } from "../overload/goodput.mjs";
import { decoding } from "../scale/decoding.mjs";
import { fetch } from "../scale/fetch.mjs";
import { heap } from "../scale/heap.mjs";
import { routes } from "../scale/routes.mjs";
import { startup } from "../scale/startup.mjs";
import { download, upload } from "../scale/transfers.mjs";

const LISTS = {
  scale: { title: "Scale and memory", checks: { routes, download, upload, decoding, heap, startup, fetch } },
  features: { title: "What a feature costs", checks: { parents, paging, output } },
  database: { title: "With a database", checks: { transaction, keys, pages } },
  overload: { title: "Overload", checks: { pool, cpu, buffered } },
  live: { title: "Live resources", checks: { watchers, bystanders, writes } },
};

/** The names of each part's checks. */
export const CHECKS = Object.fromEntries(
  Object.entries(LISTS).map(([part, { checks }]) => [part, Object.keys(checks)]),
);

async function runList({ title, checks }, options) {
  const rows = [];
  for (const name of options.checks.filter((name) => name in checks)) {
    progress(name);
    for await (const { check, measured, target = "", isMet } of checks[name](options)) {
      progress(`${check}: ${measured}`);
      rows.push({ check, measured, target, result: target && verdict(isMet) });
    }
  }
  if (rows.length === 0) return;
  print(`## ${title}`);
  printTable(rows);
}

export const CHECK_PARTS = Object.fromEntries(
  Object.entries(LISTS).map(([part, list]) => [part, (options) => runList(list, options)]),
);
