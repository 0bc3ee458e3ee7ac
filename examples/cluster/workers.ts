// Keeps processes of server.ts running. In production, systemd or a container platform does this.
import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";

const RESTART_MS = 500;

export class Worker {
  /** Such as `127.0.0.1:40123`. It stays the same across restarts, so that nginx need not be told of them. */
  address = "";
  readonly #databaseUrl: string;
  #child: ChildProcess | undefined;
  #exited: Promise<unknown> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #isStopping = false;

  constructor(databaseUrl: string) {
    this.#databaseUrl = databaseUrl;
  }

  toString(): string {
    return `Process ${this.#child?.pid} serves ${this.address}`;
  }

  /** Resolves to the URL once the process listens, or to `undefined` if it ends first. */
  #fork(port: string): Promise<string | undefined> {
    this.#child = fork(new URL("server.ts", import.meta.url), {
      env: { ...process.env, DATABASE_URL: this.#databaseUrl, HOST: "127.0.0.1", PORT: port },
      stdio: ["ignore", "ignore", "inherit", "ipc"],
      detached: true,
    });
    this.#exited = once(this.#child, "exit");
    return Promise.race([once(this.#child, "message").then(([url]) => url), this.#exited.then(() => undefined)]);
  }

  async #restartOnExit(port: string): Promise<void> {
    await this.#exited;
    if (this.#isStopping) return;
    console.log(`Process ${this.#child?.pid} ended`);
    this.#timer = setTimeout(async () => {
      if (await this.#fork(port)) console.log(`${this}`);
      this.#restartOnExit(port);
    }, RESTART_MS);
  }

  async start(): Promise<void> {
    const url = await this.#fork("0");
    if (url === undefined) throw new Error("A process ended before it listened. Its error is above.");
    const { host, port } = new URL(url);
    this.address = host;
    this.#restartOnExit(port);
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    clearTimeout(this.#timer);
    this.#child?.kill("SIGTERM");
    await this.#exited;
  }
}
