// The benchmark: `npm run bench -- --help`. A wrong answer fails the run. A missed target is only reported.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { BENCH, describeMachine, installPeers, requireWrk } from "./harness/machine.mjs";
import { print } from "./harness/report.mjs";
import { readOptions, USAGE } from "./options.mjs";
import { CHECK_PARTS } from "./parts/checks.mjs";
import { latency } from "./parts/latency.mjs";
import { profile } from "./parts/profile.mjs";
import { speed } from "./parts/speed.mjs";
import { types } from "./parts/types.mjs";
import { worst } from "./parts/worst.mjs";

function auth() {
  print("## Authentication");
  const { status } = spawnSync(process.execPath, [join(BENCH, "auth.mjs")], { stdio: "inherit" });
  if (status !== 0) throw new Error("bench/auth.mjs failed.");
}

const PARTS = { speed, latency, ...CHECK_PARTS, worst, types, auth, profile };

async function run(options) {
  if (options.parts.some((part) => part !== "worst" && part !== "auth")) {
    requireWrk();
    installPeers();
    print(describeMachine());
  }
  for (const part of options.parts) await PARTS[part](options);
}

try {
  const options = readOptions(process.argv.slice(2));
  if (options.help) print(USAGE);
  else await run(options);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
