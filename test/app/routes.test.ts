import { createApp, resource, resourceWithBody } from "pointsman";
import { expect, test } from "vitest";
import { connect, serveRoutes } from "../support/http.ts";
import { eventually } from "../support/waiting.ts";

const named = (name) =>
  resourceWithBody("application/json", ({ params, request }) => [name, params, request.dispatchPath]);
const routes = {
  "/": named("root"),
  "/notes/new": named("new"),
  "/notes/:id": named("note"),
  "/thé/a:b": named("literal"),
  "/files/*": named("files"),
  "/orgs/:org": { "/": named("org"), "/users/:user": named("user") },
};

test.each([
  ["/?a=/b", ["root", {}, []]],
  ["/notes/new", ["new", {}, []]],
  ["/notes/newer", ["note", { id: "newer" }, []]],
  ["/notes/a%2Fb%2525", ["note", { id: "a/b%25" }, []]],
  [`/notes/${"a".repeat(500)}`, ["note", { id: "a".repeat(500) }, []]],
  ["http://app.test/notes/1?a", ["note", { id: "1" }, []]],
  ["/th%C3%A9/a:b", ["literal", {}, []]],
  ["/files", ["files", {}, []]],
  ["/files/a//b%2Fc/", ["files", {}, ["a", "b/c"]]],
  ["/orgs/a", ["org", { org: "a" }, []]],
  ["/orgs/a/", ["org", { org: "a" }, []]],
  ["/orgs/a/users/b", ["user", { org: "a", user: "b" }, []]],
  ["/notes/", 404],
  ["/notes/1/", 404],
  ["/orgs//users/b", 404],
  ["/Notes/1", 404],
  ["/notes/%2e%2E", 404],
  ["/files/a/../b", 404],
  ["/notes/%", 400],
  ["/files/%C3", 400],
  ["/nowhere/%zz", 400],
])("%s leads to %j", async (path, wanted) => {
  const { json } = await (await serveRoutes(routes)).send({ path });
  expect(typeof wanted === "number" ? json.status : json).toEqual(wanted);
});

test.each([
  ["OPTIONS *", 200],
  ["CONNECT app.test:443", 404],
  ["CONNECT /notes/1", 405],
])("%s is answered with %i", async (line, status) => {
  const { socket, received } = connect((await serveRoutes(routes)).url);
  socket.write(`${line} HTTP/1.1\r\nHost: a\r\n\r\n`);
  await eventually(() => expect(received()).toMatch(`HTTP/1.1 ${status} `));
});

test.each([
  [{ "/a/:x": resource({}), "/a": { "/:y": resource({}) } }, /"\/a\/:y".*duplicate of "\/a\/:x"/],
  [{ notes: resource({}) }, /Write "\/notes"/],
  [{ "/a/{x}-{y}": resource({}) }, /one parameter/],
  [{ "/a/{x}": resource({}), "/a/:y": resource({}) }, /duplicate/],
  [{ "/a/*/b": resource({}) }, /last segment/],
  [{ "/:a/:a": resource({}) }, /twice/],
  [{ "/:a.json": resource({}) }, /whole segment/],
  [{ "/a": { allowedMethods: ["GET"] } }, /resource\(\)/],
  [{ "/a": undefined }, /Route "\/a"/],
  [resource({}), /Give routes/],
])("a mistaken route throws with its fix: %#", (mistaken, message) => {
  expect(() => createApp(mistaken)).toThrow(message);
});

test.each([
  ["/", "rest"],
  ["/notes/", "rest"],
  ["/a//b", "rest"],
  ["/a", "page"],
])("an empty segment is no parameter, and hides no other route: %s", async (path, name) => {
  const overlapping = {
    "/:page": named("page"),
    "/notes/:id": named("note"),
    "/a/:b/b": named("b"),
    "/*": named("rest"),
  };
  expect((await (await serveRoutes(overlapping)).send({ path })).json[0]).toBe(name);
});

const showing = (name) => resource({ GET: { handle: (ctx) => ({ name, ...ctx.params }) } });
const parted = createApp(
  Object.fromEntries(
    ["/f/{a}.json", "/f/{a}.tar.json", "/f/:b", "/@{a}", "/j/{a}:cancel", "/j/{b}", "/p/{a}F"].map((route) => [
      route,
      showing(route),
    ]),
  ),
);

test.each([
  ["/f/x.y.json", { name: "/f/{a}.json", a: "x.y" }],
  ["/f/x.tar.json", { name: "/f/{a}.tar.json", a: "x" }],
  ["/f/.json", { name: "/f/:b", b: ".json" }],
  ["/@th%C3%A9%2F%2525", { name: "/@{a}", a: "thé/%25" }],
  ["/j/7:cancel", { name: "/j/{a}:cancel", a: "7" }],
  ["/j/7%3Acancel", { name: "/j/{b}", b: "7:cancel" }],
  ["/f/...json", { status: 404 }],
  ["/p/a%2F", { status: 404 }],
])("a parameter may be part of a segment: %s", async (path, wanted) => {
  expect(await (await parted.fetch(path)).json()).toMatchObject(wanted);
});

test.each([
  ["/a/?q=1", "/api/a?q=1"],
  ["/b", "/api/b/"],
  ["/c/", null],
])("with trailingSlash and basePath, %s leads to %s", async (path, location) => {
  const app = createApp({ "/a": showing(), "/b/": showing() }, { trailingSlash: "redirect", basePath: "/api/" });
  const response = await app.fetch(path);
  expect([response.status, response.headers.get("location")]).toEqual([location ? 308 : 404, location]);
});

test("a final slash never leads to another site", async () => {
  const { send } = await serveRoutes({ "/:page": showing() }, { trailingSlash: "redirect" });
  expect((await send({ path: "/\\evil.test/" })).headers.location).toBe("/%5Cevil.test");
  expect((await send({ path: "//evil.test/" })).status).toBe(404);
});

test("basePath is part of the request's path", async () => {
  const paths = resource({ GET: { handle: ({ request }) => [request.path, request.contextPath] } });
  expect(await (await createApp({ "/v1": { "/a": paths } }, { basePath: "/api" }).fetch("/v1/a")).json()).toEqual([
    "/api/v1/a",
    "/api/v1",
  ]);
});
