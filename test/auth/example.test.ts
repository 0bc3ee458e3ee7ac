import { expect, test } from "vitest";
import { request } from "../support/http.ts";
import { startServer } from "../support/processes.ts";
import { eventually } from "../support/waiting.ts";
import { onEachDatabase, tally, times } from "./support.ts";

function post({ url }, path, json, token) {
  return request(url, { method: "POST", path, json, headers: token ? { authorization: token } : {} });
}

onEachDatabase((empty, kind) => {
  const start = (place, ADMIN_PASSWORD) => {
    const database = kind === "sqlite" ? { AUTH_DB: place, DATABASE_URL: "" } : { DATABASE_URL: place };
    return startServer("examples/accounts/server.ts", { ...database, ADMIN_PASSWORD });
  };

  test("two processes of the example that start together make one admin, and share codes and throttles", async () => {
    const place = await empty();
    const servers = await Promise.all(times(2, () => start(place, "")));
    const printed = () => servers.map((server) => server.output()).join("");
    const passwords = Array.from(printed().matchAll(/password: (\S+)/g), ([, password]) => password);
    expect(passwords).toHaveLength(1);
    const { token } = (await post(servers[0], "/auth/signin", { login: "admin", password: passwords[0] })).json;
    expect((await post(servers[1], "/notes", { text: "Hello" }, token)).json).toEqual({
      text: "Hello",
      author: "admin",
    });
    expect((await post(servers[1], "/notes", { text: "Hello" })).status).toBe(401);

    const race = (json) => tally(times(20, (index) => post(servers[index % 2], "/auth/signin/code", json)));
    await post(servers[0], "/auth/signin/code/request", { login: "admin" });
    const code = await eventually(() => /signin code (\w+)\n/.exec(printed())[1]);
    expect(await race({ login: "admin", code })).toEqual({ 200: 1, 401: 19 });
    expect(await race({ login: "admin", code: "WRONG" })).toEqual({ 401: 10, 429: 10 });
    expect(await Promise.all(servers.map((server) => server.stop()))).toEqual([0, 0]);
  });

  test("ADMIN_PASSWORD is user 1's, is not printed, and counts only on an empty database", async () => {
    const place = await empty();
    const first = await start(place, "the first one");
    await first.stop();
    const second = await start(place, "the second one");
    const { token } = (await post(second, "/auth/signin", { login: "admin", password: "the first one" })).json;
    const { json } = await request(second.url, { path: "/auth/token", headers: { authorization: token } });
    expect(json).toMatchObject({ id: 1, login: "admin", permissions: ["admin"] });
    expect(first.output() + second.output()).not.toMatch(/password|the first|pm_/);
  });
});
