import http from "node:http";
import { createClient } from "pointsman/client";
import { listening } from "../support/hosts.ts";
import { serve } from "../support/http.ts";

export const EVENTS = { "content-type": "text/event-stream" };

export async function all(items) {
  const list = [];
  for await (const item of items) list.push(item);
  return list;
}

/** A client of one resource, and the status of each response that it has been sent. */
export async function served(definition, options) {
  const statuses = [];
  const server = await serve(definition, { onResponse: (_, { status }) => statuses.push(status) });
  return { ...server, api: createClient(server.url, options), statuses };
}

/** A server that gives each request to the next of these functions, and all the rest to the last. */
export async function scripted(answers, options) {
  const requests = [];
  const url = await listening(
    http.createServer((req, res) => {
      const answer = answers[Math.min(requests.length, answers.length - 1)];
      requests.push({ headers: req.headers, res, at: performance.now() });
      answer(res, req);
    }),
  );
  return { url, api: createClient(url, options), requests };
}

/** Answers for `scripted`: a status, or events followed by nothing, by the stream's end or by a lost connection. */
export const status = (code, headers) => (res) => res.writeHead(code, headers).end();
export const open = (text) => (res) => res.writeHead(200, EVENTS).write(text);
export const whole = (text) => (res) => res.writeHead(200, EVENTS).end(text);
export const cut = (text) => (res) => res.writeHead(200, EVENTS).write(text, () => res.socket.end());
