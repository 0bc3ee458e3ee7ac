import { print, printTable, progress, verdict } from "../harness/report.mjs";
import { decoding } from "../scale/decoding.mjs";
import { fetch } from "../scale/fetch.mjs";
import { heap } from "../scale/heap.mjs";
import { routes } from "../scale/routes.mjs";
import { startup } from "../scale/startup.mjs";
import { download, upload } from "../scale/transfers.mjs";

/** Each yields `{ check, measured, target, isMet }`. */
export const CHECKS = { routes, download, upload, decoding, heap, startup, fetch };

export async function scale(options) {
  const rows = [];
  for (const name of options.checks) {
    progress(`scale: ${name}`);
    for await (const { isMet, ...row } of CHECKS[name](options)) {
      progress(`${row.check}: ${row.measured}`);
      rows.push({ ...row, result: verdict(isMet) });
    }
  }
  print("## Scale and memory");
  printTable(rows);
}
