import http from "node:http";
import express from "express";
import { createApp, resource } from "pointsman";
import { expect, test } from "vitest";
import { listening } from "../support/hosts.ts";
import { request } from "../support/http.ts";
import { full, PUT } from "../support/rules.ts";

async function behind(middleware, definition = full) {
  const errors = [];
  const app = createApp({ "/": resource(definition) }, { onError: (error) => errors.push(error.message) });
  const outer = express()
    .use(middleware)
    .use("/api", app.handler)
    .use((req, res) => res.send(`next: ${req.url}`));
  const url = await listening(http.createServer(outer));
  return { errors, send: (message) => request(url, { path: "/api", ...message }) };
}

test("an unknown path goes on to the next middleware", async () => {
  const { send } = await behind(express.json());
  expect((await send({ path: "/api/other" })).text).toBe("next: /api/other");
  expect((await send({ path: "/api?a" })).status).toBe(200);
});

test.each([{}, { "transfer-encoding": "chunked" }])(
  "content that express.json() has taken gets a clear error (%j)",
  async (headers) => {
    const { send, errors } = await behind(express.json());
    expect((await send(PUT(headers))).json).toMatchObject({
      status: 500,
      detail: expect.stringContaining("express.json()"),
    });
    expect(errors).toEqual([expect.stringContaining("express.json()")]);
  },
);

test("content that a parser passed over is read as usual", async () => {
  expect((await (await behind(express.urlencoded())).send(PUT())).status).toBe(204);
});

test("Vary and cookies from earlier middleware are kept", async () => {
  const earlier = (_, res, next) => res.vary("Origin").cookie("a", "1") && next();
  const { send } = await behind(earlier, { ...full, finishRequest: (ctx) => ctx.response.cookies.set("b", "2") });
  expect((await send()).headers).toMatchObject({
    vary: "Accept, Origin",
    "set-cookie": ["a=1; Path=/", "b=2; Path=/"],
  });
});
