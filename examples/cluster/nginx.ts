// An nginx of our own, in a temporary folder. It shares nothing with any other on the machine.
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Daemon, findProgram, freePort, startDaemon } from "./programs.ts";

export interface Nginx extends Daemon {
  readonly url: string;
}

/** `upstreams` are addresses such as `127.0.0.1:3001`. Port 0 is any free port. */
export async function startNginx(upstreams: string[], port = 0): Promise<Nginx> {
  const program = findProgram("nginx", "/usr/sbin");
  if (program === undefined) throw new Error("nginx is not installed. On Debian: apt-get install nginx-light");
  const address = `127.0.0.1:${port || (await freePort())}`;
  // A process that is down refuses at once, and the request goes to the next. So none needs to be set aside.
  const servers = upstreams.map((upstream) => `server ${upstream} max_fails=0;`).join("\n");
  const template = readFileSync(new URL("nginx.conf", import.meta.url), "utf8");

  const folder = mkdtempSync(join(tmpdir(), "pointsman-nginx-"));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });
  try {
    // Started by root, nginx serves as another user, who must reach the cache.
    chmodSync(folder, 0o711);
    writeFileSync(join(folder, "nginx.conf"), template.replace("{{servers}}", servers).replace("{{address}}", address));
    const args = ["-p", folder, "-c", "nginx.conf", "-e", "stderr"];
    const { ended, stop } = await startDaemon(program, args, { ready: /start worker process \d/, signal: "SIGQUIT" });
    return { url: `http://${address}`, ended, stop: (signal) => stop(signal).finally(remove) };
  } catch (error) {
    remove();
    throw error;
  }
}
