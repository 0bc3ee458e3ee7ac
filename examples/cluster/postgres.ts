// A PostgreSQL server of our own, in a temporary folder. It shares nothing with any other on the machine.
import { execFile, execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { chownSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { type Daemon, findProgram, freePort, startDaemon } from "./programs.ts";

export interface Postgres {
  readonly url: string;
  /** Ends the server, and removes its data. */
  stop(): Promise<void>;
  /** Ends the server as a crash would, awaits `whileDown`, and starts it again with the same data and URL. */
  restart(whileDown?: () => unknown): Promise<void>;
}

const DEBIAN = "/usr/lib/postgresql";

/** The folder of the server's programs. Debian keeps them off the PATH, in a folder for each version. */
export function findPostgres(): string | undefined {
  const versions = existsSync(DEBIAN) ? readdirSync(DEBIAN).sort((a, b) => Number(b) - Number(a)) : [];
  const initdb = findProgram("initdb", ...versions.map((version) => join(DEBIAN, version, "bin")));
  return initdb && dirname(realpathSync(initdb));
}

/** PostgreSQL refuses to run as root. */
function owner(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string): number => Number(execFileSync("id", [flag, "postgres"], { encoding: "utf8" }));
  return { uid: id("-u"), gid: id("-g") };
}

export async function startPostgres(): Promise<Postgres> {
  const bin = findPostgres();
  if (bin === undefined) throw new Error("PostgreSQL is not installed. On Debian: apt-get install postgresql");
  const user = owner();
  const password = randomUUID();
  const folder = mkdtempSync(join(tmpdir(), "pointsman-postgres-"));
  const remove = (): void => rmSync(folder, { recursive: true, force: true });

  try {
    writeFileSync(join(folder, "password"), password);
    if (user) for (const name of [".", "password"]) chownSync(join(folder, name), user.uid, user.gid);
    const access = ["--username=postgres", "--pwfile=password", "--auth=scram-sha-256"];
    const storage = ["--pgdata=data", "--encoding=UTF8", "--no-locale", "--no-sync"];
    await promisify(execFile)(join(bin, "initdb"), [...access, ...storage], { cwd: folder, ...user });

    const port = await freePort();
    // Without fsync, a commit outlives a crash of the server, though not one of the machine.
    const settings = [`port=${port}`, "listen_addresses=127.0.0.1", "unix_socket_directories=", "fsync=off"];
    const start = (): Promise<Daemon> =>
      startDaemon(join(bin, "postgres"), ["-D", "data", ...settings.flatMap((setting) => ["-c", setting])], {
        cwd: folder,
        ...user,
        ready: /ready to accept connections/,
        signal: "SIGINT",
      });
    let server = await start();

    return {
      url: `postgres://postgres:${password}@127.0.0.1:${port}/postgres`,
      stop: () => server.stop().finally(remove),
      async restart(whileDown) {
        await server.stop("SIGQUIT");
        try {
          await whileDown?.();
        } finally {
          server = await start();
        }
      },
    };
  } catch (error) {
    remove();
    throw error;
  }
}
