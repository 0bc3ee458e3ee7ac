// Requests that Node hands over with their bare socket: CONNECT, and those that ask for an upgrade.
import type { EventEmitter } from "node:events";
import { type IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { ignore } from "../../base/eventual.ts";

/** A response for such a request, after which the connection closes. */
export function responseOn(req: IncomingMessage, socket: Socket): ServerResponse | undefined {
  const res = new ServerResponse(req);
  socket.on("error", ignore);
  res.shouldKeepAlive = false;
  try {
    res.assignSocket(socket);
  } catch {
    // An earlier response on this connection is still being written.
    socket.destroy();
    return undefined;
  }
  return res.on("finish", () => socket.resume().destroySoon());
}

export function isWebSocketHandshake({ method, headers }: IncomingMessage): boolean {
  return method === "GET" && headers.upgrade?.toLowerCase() === "websocket";
}

/** Has the server read the request again without its Upgrade header, body and all, and keep the connection. */
export function declineUpgrade(server: EventEmitter, req: IncomingMessage, socket: Socket, head: Buffer): void {
  const { method, url, httpVersion, rawHeaders } = req;
  if (responseIsPending(socket)) return void socket.destroy();
  let text = `${method} ${url} HTTP/${httpVersion}\r\n`;
  for (let at = 0; at < rawHeaders.length; at += 2) {
    if (rawHeaders[at]?.toLowerCase() !== "upgrade") text += `${rawHeaders[at]}:${rawHeaders[at + 1]}\r\n`;
  }
  socket.unshift(Buffer.concat([Buffer.from(`${text}\r\n`, "latin1"), head]));
  server.emit("encrypted" in socket ? "secureConnection" : "connection", socket);
}

export function responseIsPending(socket: Socket): boolean {
  return Boolean((socket as { _httpMessage?: unknown })._httpMessage);
}
