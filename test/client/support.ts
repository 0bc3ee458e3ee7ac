import http from "node:http";
import { pageOf, resource, updated } from "pointsman";
import { createClient } from "pointsman/client";
import { z } from "zod";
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

/** A live, paged list of so many notes, each of them live. `more` goes into both resources. */
export function notesOf(count, more = {}) {
  const rows = Array.from({ length: count }, (_, at) => ({ id: at + 1, title: `Note ${at + 1}`, version: 1 }));
  const output = z.object({ id: z.number(), title: z.string() });
  const paging = { sorts: { oldest: ["id"], newest: ["-id"] }, size: 3 };
  const notes = resource({
    ...more,
    output,
    GET: {
      live: true,
      paging,
      query: z.object({ over: z.number().default(0) }),
      handle: (ctx) =>
        pageOf(
          rows.filter(({ id }) => id > ctx.query.over),
          ctx.page,
        ),
    },
    QUERY: {
      paging,
      input: z.array(z.number()),
      handle: (ctx) =>
        pageOf(
          rows.filter(({ id }) => ctx.input.includes(id)),
          ctx.page,
        ),
    },
  });
  const note = resource({
    ...more,
    params: z.object({ id: z.number() }),
    resourceExists: (ctx) => rows.find(({ id }) => id === ctx.params.id),
    generateETag: (ctx) => ctx.entity.version,
    output,
    GET: { live: true, handle: (ctx) => ctx.entity },
    PUT: {
      input: z.object({ title: z.string().regex(/^[A-Z]/) }),
      handle: ({ entity, input }) => updated(Object.assign(entity, input, { version: entity.version + 1 })),
    },
    DELETE: { handle: (ctx) => void rows.splice(rows.indexOf(ctx.entity), 1) },
  });
  return { rows, routes: { "/notes": notes, "/notes/:id": note } };
}
