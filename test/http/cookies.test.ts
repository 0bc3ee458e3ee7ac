import { expect, test } from "vitest";
import { serve } from "../support/http.ts";

async function linesAfter(change) {
  const { send } = await serve({ finishRequest: (ctx) => change(ctx.response.cookies) });
  const { status, headers } = await send();
  return status === 500 ? status : headers["set-cookie"];
}

test("every attribute is written, and the value is encoded", async () => {
  const attributes = {
    maxAge: 60,
    domain: "a.test",
    path: "/b",
    httpOnly: true,
    secure: true,
    sameSite: "lax",
    priority: "high",
  };
  expect(await linesAfter((jar) => jar.set("a", "é;\r\n", attributes))).toEqual([
    "a=%C3%A9%3B%0D%0A; Max-Age=60; Domain=a.test; Path=/b; HttpOnly; Secure; Priority=High; SameSite=Lax",
  ]);
});

test.each([
  ["a", { sameSite: "none" }],
  ["a", { partitioned: true }],
  ["__Host-a", {}],
  ["__Secure-a", {}],
])("%s with %j is Secure, or browsers would drop it", async (name, attributes) => {
  expect(await linesAfter((jar) => jar.set(name, "1", attributes))).toEqual([expect.stringContaining("; Secure")]);
});

test("set replaces, get reads, delete takes back, and expire tells the client", async () => {
  const lines = await linesAfter((jar) => {
    jar.set("a", "1");
    jar.set("a", `${jar.get("a")}2`);
    jar.set("b", "1");
    jar.delete("b");
    jar.expire("c");
  });
  expect(lines).toEqual(["a=12; Path=/", "c=; Max-Age=0; Path=/; Expires=Thu, 01 Jan 1970 00:00:00 GMT"]);
});

test.each([
  ["a;b", {}],
  ["a", { path: "/; Secure" }],
  ["__Host-a", { domain: "a.test" }],
])("%s with %j is refused", async (name, attributes) => {
  expect(await linesAfter((jar) => jar.set(name, "1", attributes))).toBe(500);
});
