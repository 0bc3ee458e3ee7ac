import { once } from "node:events";
import { type IncomingMessage, Server } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { naming } from "../../base/errors.ts";
import { checkKeys } from "../../base/keys.ts";
import type { NodeHost } from "./host.ts";
import { responseIsPending, responseOn } from "./upgrade.ts";

export interface ListenOptions {
  /** Default: 0, which is any free port. */
  port?: number;
  /** Default: 127.0.0.1, which only this machine can reach. In a container, give `0.0.0.0`. */
  host?: string;
}

/** The server that `app.listen` has started. */
export interface RunningApp {
  /** Such as `http://127.0.0.1:3000`. */
  readonly url: string;
  readonly server: Server;
  /** Stops accepting, and lets requests finish. After `deadline` milliseconds (5,000), it cuts off those that remain. */
  close(options?: { deadline?: number }): Promise<void>;
}

const DEADLINE_MS = 5000;
const POLL_MS = 10;

/**
 * A connection between two requests looks idle, though the next may be on its way, and closing it would lose that one.
 * So it has this long to be told `Connection: close`. Polls are counted, since a busy process reads nothing between them.
 */
const QUIET_POLLS = 15;

/** Load balancers keep an idle connection for 60 s. One that we closed first could lose a request, as a 502. */
const KEEP_ALIVE_MS = 72_000;

class DrainingServer extends Server {
  readonly sockets = new Set<Socket>();
  #isStopping = false;
  #quietPolls = 0;
  /** What the connections that are between responses had been sent, at the last poll. */
  #sent = 0;

  constructor() {
    super({ keepAliveTimeout: KEEP_ALIVE_MS });
    this.on("connection", (socket) => {
      // A connection comes again after each upgrade that is declined.
      if (this.sockets.has(socket)) return;
      this.sockets.add(socket);
      socket.once("close", () => this.sockets.delete(socket));
    });
  }

  /** Node's `close` would close the idle connections at once. */
  stopAccepting(): Promise<unknown> {
    this.#isStopping = true;
    const closed = new Promise((resolve) => this.close(resolve));
    this.#isStopping = false;
    return closed;
  }

  /** Node counts a connection as idle once its response has been ended, even if a slow client has yet to get it. */
  override closeIdleConnections(): void {
    if (this.#isStopping) return;
    if ([...this.sockets].every((socket) => socket.writableLength === 0)) super.closeIdleConnections();
  }

  /** Closes the idle connections, once no response has ended for a while. */
  poll(): void {
    let sent = 0;
    for (const socket of this.sockets) if (!responseIsPending(socket)) sent += socket.bytesWritten;
    this.#quietPolls = sent === this.#sent ? this.#quietPolls + 1 : 0;
    this.#sent = sent;
    if (this.#quietPolls < QUIET_POLLS) return;
    this.closeIdleConnections();
    // Node does not count as idle a connection that has yet to send its first request.
    for (const socket of this.sockets) if (socket.bytesRead === 0) socket.destroy();
  }
}

/** Node would close a CONNECT with no answer. */
function refuseTunnel(host: NodeHost, req: IncomingMessage, socket: Socket): void {
  const res = responseOn(req, socket);
  if (res !== undefined) host.handler(req, res);
}

async function drain(host: NodeHost, server: DrainingServer, deadline: number): Promise<void> {
  const { sockets } = server;
  const until = performance.now() + deadline;
  const closed = server.stopAccepting();
  host.closing.add(server);
  host.warnUpgraded(server);
  // A write whose client has left is still worth waiting for: the database is likely to be closed next.
  while ((sockets.size > 0 || host.isBusy) && performance.now() < until) {
    host.cutResumable(server);
    await sleep(POLL_MS);
    server.poll();
  }
  const cut = [...sockets].map((socket) => new Promise((resolve) => socket.once("close", resolve).destroy()));
  await Promise.all([closed, ...cut]);
  await host.removeUploads();
  host.closing.delete(server);
}

export async function listen(host: NodeHost, options: ListenOptions = {}): Promise<RunningApp> {
  naming("listen takes { port, host }", () => checkKeys(options, ["port", "host"]));
  const server = new DrainingServer();
  host.attach(server);
  server.on("connect", (req, socket) => refuseTunnel(host, req, socket as Socket));
  await once(server.listen({ port: options.port ?? 0, host: options.host || "127.0.0.1" }), "listening");
  // A failure to accept, as when descriptors run out, would otherwise end the process.
  server.on("error", (error) => console.error("pointsman: the server could not accept a connection:", error));
  const { address, port, family } = server.address() as AddressInfo;
  let closing: Promise<void> | undefined;
  return {
    url: `http://${family === "IPv6" ? `[${address}]` : address}:${port}`,
    server,
    close({ deadline = DEADLINE_MS } = {}) {
      closing ??= drain(host, server, deadline);
      return closing;
    },
  };
}
