// Runs the manual's Workers recipe on workerd, the runtime behind Cloudflare Workers. It can reach no network.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { startProgram } from "../support/processes.ts";
import { optionsFor, RECIPES } from "./project.ts";

/** Does what Wrangler would: bundles the worker, and gives workerd the settings in wrangler.jsonc. */
export async function startWorker(cwd, atEnd) {
  const { main, compatibility_date: date, compatibility_flags: flags } = JSON.parse(RECIPES["wrangler.jsonc"]);
  await build({
    entryPoints: [join(cwd, main)],
    outfile: join(cwd, "bundle.js"),
    bundle: true,
    format: "esm",
    platform: "browser",
    conditions: ["workerd", "worker"],
    external: ["node:*", "crypto", "fs", "path", "stream", "ws"],
    banner: { js: 'import { createRequire } from "node:module"; const require = createRequire("/");' },
  });
  writeFileSync(
    join(cwd, "workerd.capnp"),
    `using Workerd = import "/workerd/workerd.capnp";
    const config :Workerd.Config = (
      sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
      services = [
        (name = "internet", network = (allow = [])),
        (name = "main", worker = (
          modules = [
            (name = "bundle.js", esModule = embed "bundle.js"),
            (name = "public/short.txt", data = embed "public/short.txt"),
            (name = "public/long.txt", data = embed "public/long.txt"),
          ],
          bindings = [(name = "GREETING", text = "Hello")],
          compatibilityDate = "${date}",
          compatibilityFlags = ${JSON.stringify(flags)},
        )),
      ],
    );`,
  );
  const workerd = join(cwd, "../node_modules/.bin/workerd");
  const findUrl = (output) => /"port":(\d+)\D/.exec(output)?.[1].replace(/^/, "http://127.0.0.1:");
  return startProgram(workerd, ["serve", "--control-fd=1", "workerd.capnp"], { ...optionsFor(cwd), findUrl }, atEnd);
}
