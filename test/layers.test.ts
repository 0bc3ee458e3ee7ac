import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/processes.ts";

const SRC = join(ROOT, "src");
const CORE = ["base", "http", "content", "resource", "graph", "app", "helpers", "internal.ts", "index.ts"];
const OPTIONAL = ["auth", "kysely", "postgres", "forms", "inspect", "openapi", "otel", "client"];
/** Rules of HTTP that the optional parts must apply exactly as the core does. */
const SHARED_RULES = [
  "http/methods.ts",
  "http/origins.ts",
  "http/caching.ts",
  "http/negotiation.ts",
  "http/problems.ts",
];

const files = readdirSync(SRC, { recursive: true }).filter((name) => name.endsWith(".ts"));
const sources = new Map(files.map((name) => [name, readFileSync(join(SRC, name), "utf8")]));

/** Every import between two files. One of types alone is gone at run time. */
const imports = [...sources].flatMap(([from, source]) =>
  Array.from(source.matchAll(/(?:^(?:import|export)( type)?\b[^;"]*|\bimport\()"(\.[^"]+)"/gm), ([, type, path]) => {
    return { from, to: relative(SRC, join(SRC, dirname(from), path)), isType: type !== undefined };
  }),
);

function isAllowed(from, to) {
  const [upper, lower] = [from.split("/")[0], to.split("/")[0]];
  if (upper === lower) return true;
  if (upper === "tanstack") return lower === "client";
  if ((upper === "cli" || OPTIONAL.includes(upper)) && (lower === "base" || SHARED_RULES.includes(to))) return true;
  if (upper === "cli") return to === "index.ts" || (OPTIONAL.includes(lower) && to === `${lower}/index.ts`);
  if (OPTIONAL.includes(upper)) return to === "index.ts" || to === "internal.ts";
  return CORE.includes(lower) && CORE.indexOf(lower) < CORE.indexOf(upper);
}

test("imports point down the layers, and optional parts use only the public API and the bottom layer", () => {
  expect(imports.length).toBeGreaterThan(files.length);
  expect(imports.filter(({ from, to }) => !isAllowed(from, to))).toEqual([]);
});

test("within resource/, graph/ and content/, too, imports point down", () => {
  const rooms = {
    resource: ["context", "define", "compile", ""],
    graph: ["walk", "respond steps features", "phases", "", "engine"],
    content: ["libraries", "schema", "compiled", "formats", "response", "request"],
  };
  function rank(path) {
    const [layer, ...rest] = path.split("/");
    // A walk holds each feature's state.
    const room = rest.at(-1) === "state.ts" && layer === "graph" ? "walk" : (rest.slice(0, -1)[0] ?? "");
    return rooms[layer]?.findIndex((names) => names.split(" ").includes(room));
  }
  const inside = imports.filter(({ from, to }) => from.split("/")[0] === to.split("/")[0] && rank(from) !== undefined);
  const isStateType = ({ from, to, isType }) => isType && rank(from) === 0 && to.startsWith("graph/features/");
  expect(inside.length).toBeGreaterThan(100);
  expect(inside.filter(({ from, to }) => rank(from) === -1 || rank(to) === -1)).toEqual([]);
  expect(inside.filter((one) => rank(one.to) > rank(one.from) && !isStateType(one))).toEqual([]);
});

test("the graph knows a resource only by its plan, and cannot tell how it was written", () => {
  const isClosed = (to) => /^resource\/(context\/|compile\/(plan|entries|answers|offers)\.ts)/.test(to);
  const used = imports.filter(({ from, to }) => from.startsWith("graph/") && to.startsWith("resource/"));
  expect(used.length).toBeGreaterThan(20);
  expect(used.filter(({ to }) => !isClosed(to))).toEqual([]);
  expect(imports.filter(({ from, to }) => from === "resource/compile/plan.ts" && to.includes("/define/"))).toEqual([]);
});

test("documents and the command cannot tell how a resource was written", () => {
  const tools = files.filter((name) => /^(openapi|cli|inspect)\//.test(name));
  const readsSource = /\.(definition|block)\b|\[["'](definition|block)["']\]|[{,]\s*(definition|block)\s*[,}:]/;
  expect(tools.length).toBeGreaterThan(40);
  expect(["a.block", "const { method, definition } = a"].every((line) => readsSource.test(line))).toBe(true);
  expect(tools.filter((name) => readsSource.test(sources.get(name)))).toEqual([]);
});

test("each field of a walk is written only by its owner", () => {
  const groups = sources.get("graph/walk/walk.ts").split("  constructor(")[0].split("// Owner: ").slice(1);
  const fields = groups.flatMap((group) =>
    Array.from(group.matchAll(/^ {2}(\w+)(?::| =)/gm), ([, name]) => [name, group.split("\n")[0]]),
  );
  const trespasses = fields.flatMap(([name, owner]) =>
    files.filter((file) => file !== owner && new RegExp(`walk\\.${name} [?|&+]*= `).test(sources.get(file))),
  );
  expect(fields.length).toBeGreaterThan(30);
  expect(trespasses).toEqual([]);
});

test("no module imports itself by way of others, and in an optional part not even for a type", () => {
  const remaining = new Set(files);
  const counted = imports.filter(({ from, isType }) => !isType || OPTIONAL.includes(from.split("/")[0]));
  const isLeaf = (file) => !counted.some(({ from, to }) => from === file && remaining.has(to));
  for (let leaf = files.find(isLeaf); leaf !== undefined; leaf = [...remaining].find(isLeaf)) remaining.delete(leaf);
  expect([...remaining]).toEqual([]);
});

test("the auth store imports nothing of HTTP", () => {
  const isHttp = (to) => !/^(auth|base)\//.test(to);
  expect(imports.filter(({ from, to }) => from.startsWith("auth/store/") && isHttp(to))).toEqual([]);
});

test("code is made from strings in one file alone", () => {
  expect(files.filter((name) => /\beval\(|\bnew Function\b/.test(sources.get(name)))).toEqual([
    "content/compiled/generate.ts",
  ]);
});
