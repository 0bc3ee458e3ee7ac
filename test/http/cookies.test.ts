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

const setting = (name, value, attributes) => (response) => response.cookies.set(name, value, attributes);
const adding = (line) => (response) => response.headers.append("set-cookie", line);

test.each([
  ["4,096 bytes", setting("a", "x".repeat(4095)), undefined],
  ["4,097 bytes", setting("a", "x".repeat(4096)), /cookie a: .* 4097 bytes/],
  ["too many bytes once it is encoded", setting("a", "é".repeat(700)), /4201 bytes/],
  ["__Http- and both attributes", setting("__Http-a", "x", { secure: true, httpOnly: true }), undefined],
  ["__Http- and no httpOnly", setting("__Http-a", "x", { secure: true }), /__Http-a: .*httpOnly/],
  ["__Http- and no secure", setting("__http-a", "x", { httpOnly: true }), /secure/],
  ["__Host-Http- and no httpOnly", setting("__Host-Http-a", "x"), /httpOnly/],
  ["__Secure- written by hand", adding("__Secure-a=x"), /needs secure/],
  ["__Host- written by hand", adding("__Host-a=x; Secure"), /path/],
  ["SameSite=None written by hand", adding("a=x; SameSite=None"), /SameSite/],
])("a cookie with %s is sent, and onError is told if browsers will drop it", async (_, change, told) => {
  const { send, errors } = await serve({ finishRequest: (ctx) => change(ctx.response), GET: { handle: () => [] } });
  const { status, headers } = await send();
  expect([status, headers["set-cookie"].length]).toEqual([200, 1]);
  expect(errors.map(({ message }) => message)).toEqual(told ? [expect.stringMatching(told)] : []);
  expect(errors.join()).not.toContain("xxx");
});
