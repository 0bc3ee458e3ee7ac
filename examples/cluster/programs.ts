// Finding and running the programs that are not Node's: PostgreSQL and nginx.
import { type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { delimiter, join } from "node:path";

export interface Daemon {
  /** Settles when the program has ended, for whatever reason. */
  readonly ended: Promise<unknown>;
  /** Sends the signal given, or else the one that it was started with, and waits for the end. */
  stop(signal?: NodeJS.Signals): Promise<void>;
}

export interface DaemonOptions extends Pick<SpawnOptions, "cwd" | "uid" | "gid"> {
  /** What the program logs to stderr once it accepts connections. */
  ready: RegExp;
  /** The signal that makes it shut down in good order. */
  signal: NodeJS.Signals;
}

export function findProgram(name: string, ...beyondPath: string[]): string | undefined {
  const folders = [...(process.env.PATH ?? "").split(delimiter), ...beyondPath];
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

/** Neither program can be told to pick a port by itself. */
export async function freePort(): Promise<number> {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

// The shell becomes the program, and leaves a watcher that signals it when our end of stdin closes. So the program
// ends with this process, even after a SIGKILL.
const TETHER = 'exec 3<&0; (read -r _ <&3; kill -s "$0" $$) >/dev/null 2>&1 & exec "$@" 3<&-';

/** Detached, so that Ctrl-C reaches this process alone, which stops its programs in the right order. */
export async function startDaemon(program: string, args: string[], options: DaemonOptions): Promise<Daemon> {
  const { ready, signal, ...rest } = options;
  const child = spawn("sh", ["-c", TETHER, signal.slice("SIG".length), program, ...args], {
    ...rest,
    detached: true,
    stdio: ["pipe", "ignore", "pipe"],
  });
  const ended = once(child, "close");
  await new Promise<void>((resolve, reject) => {
    let log = "";
    child.stderr.on("data", function watch(chunk) {
      log += chunk;
      if (!ready.test(log)) return;
      child.stderr.off("data", watch).resume();
      resolve();
    });
    ended.then(() => reject(new Error(`${program} did not start:\n${log}`)), reject);
  });
  return {
    ended,
    async stop(given = signal) {
      child.kill(given);
      await ended;
    },
  };
}
