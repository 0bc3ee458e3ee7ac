import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { freePort, startDaemon } from "../../examples/cluster/programs.ts";
import { findTool } from "./tools.ts";

/** PgBouncer's path, or `undefined`: for `describe.skipIf`. */
export const PGBOUNCER = findTool("pgbouncer");

/** A PgBouncer in transaction mode, in front of the database at a URL. Gives `{ url, stop() }`. `settings` are its own. */
export async function startPgBouncer(databaseUrl, settings = {}) {
  const url = new URL(databaseUrl);
  const folder = mkdtempSync(join(tmpdir(), "pointsman-pgbouncer-"));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  const all = {
    listen_addr: "127.0.0.1",
    listen_port: await freePort(),
    unix_socket_dir: "",
    auth_type: "scram-sha-256",
    auth_file: "users.txt",
    pool_mode: "transaction",
    max_client_conn: 500,
    // By default it leaves a server that was down alone for 15 s.
    server_login_retry: 1,
    // It refuses to run as root.
    ...(process.getuid?.() === 0 && { user: "nobody" }),
    ...settings,
  };
  const lines = Object.entries(all).map(([name, value]) => `${name} = ${value}`);
  const ini = ["[databases]", `* = host=${url.hostname} port=${url.port}`, "[pgbouncer]", ...lines];
  chmodSync(folder, 0o711);
  writeFileSync(join(folder, "users.txt"), `"${url.username}" "${url.password}"\n`);
  writeFileSync(join(folder, "pgbouncer.ini"), `${ini.join("\n")}\n`);
  try {
    const daemon = await startDaemon(PGBOUNCER, ["pgbouncer.ini"], {
      cwd: folder,
      ready: /process up/,
      signal: "SIGTERM",
    });
    url.port = String(all.listen_port);
    // From version 1.23, SIGTERM waits for the clients to leave. SIGKILL doesn't, and there is nothing to save.
    return { url: url.href, stop: () => daemon.stop("SIGKILL").finally(remove) };
  } catch (error) {
    remove();
    throw error;
  }
}
