// How long the compiler takes over an API and the calls of its typed client, beside the same API in Hono, and the
// same again as a tree.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { BENCH } from "../harness/machine.mjs";
import { median, print, printTable, progress, verdict } from "../harness/report.mjs";

const SIZES = [200, 2000];
const PER_FILE = 20;

const compilerOf = (from) =>
  join(dirname(createRequire(join(BENCH, from)).resolve("typescript/package.json")), "bin/tsc");
const COMPILERS = { 5.9: compilerOf("../test/typescript-5/package.json"), 7: compilerOf("../package.json") };

/** Every resource has members of its own, so that the compiler can reuse nothing. */
const schemas = (n) => `
const Draft${n} = z.object({ title${n}: z.string().min(1), done: z.boolean() });
const Note${n} = z.object({ id: z.string(), title${n}: z.string(), done: z.boolean() });
declare function find${n}(id: string): Promise<z.infer<typeof Note${n}> | undefined>;`;

const FRAMEWORKS = {
  pointsman: {
    routes: (numbers) => `import { resource, updated } from "pointsman";
${numbers.map(schemas).join("")}
export default {${numbers
      .map(
        (n) => `
  "/r${n}/:id": resource({
    params: z.object({ id: z.string() }),
    resourceExists: (ctx) => find${n}(ctx.params.id),
    output: Note${n},
    GET: { handle: (ctx) => ctx.entity },
    PUT: { input: Draft${n}, handle: (ctx) => updated({ ...ctx.entity, ...ctx.input }) },
    DELETE: { handle: () => {} },
  }),`,
      )
      .join("")}
};`,
    client: (files) => `import { createClient } from "pointsman/client";
const routes = { ${files.map((file) => `...${file}`).join(", ")} };
export const api = createClient<typeof routes>("http://localhost");`,
    calls: (n) => `
  const found = await api.get("/r${n}/:id", { params: { id } });
  if (found.ok) await api.put("/r${n}/:id", { params: { id }, input: { title${n}: found.data.title${n}, done: true } });
  await api.delete("/r${n}/:id", { params: { id } });`,
  },
  hono: {
    routes: (numbers) => `import { zValidator } from "@hono/zod-validator";
import { Hono } from "hono";
${numbers.map(schemas).join("")}
export default new Hono()${numbers
      .map(
        (n) => `
  .get("/r${n}/:id", zValidator("param", z.object({ id: z.string() })), async (c) => {
    const note = await find${n}(c.req.valid("param").id);
    return note ? c.json(Note${n}.parse(note), 200) : c.json({ title: "Not Found" }, 404);
  })
  .put("/r${n}/:id", zValidator("json", Draft${n}), async (c) => {
    const note = await find${n}(c.req.param("id"));
    return note ? c.json({ ...note, ...c.req.valid("json") }, 200) : c.json({ title: "Not Found" }, 404);
  })
  .delete("/r${n}/:id", (c) => c.body(null, 204))`,
      )
      .join("")};`,
    client: (files) => `import { Hono } from "hono";
import { hc } from "hono/client";
const app = new Hono()${files.map((file) => `.route("/", ${file})`).join("")};
export const api = hc<typeof app>("http://localhost");`,
    calls: (n) => `
  const found = await api.r${n}[":id"].$get({ param: { id } });
  if (found.ok) await api.r${n}[":id"].$put({ param: { id }, json: { title${n}: (await found.json()).title${n}, done: true } });
  await api.r${n}[":id"].$delete({ param: { id } });`,
  },
};

/** Every fifth resource is a root, and each of the others is the child of the one before it. */
const DEPTH = 5;
const lineOf = (n) => Array.from({ length: (n % DEPTH) + 1 }, (_, at) => n - (n % DEPTH) + at);

/** One API, with the same paths and calls. Flat, each resource declares all of its params and names the guard. */
function trees(isNested) {
  const pathOf = (n) =>
    lineOf(n)
      .map((level) => `/r${level}/:id${level}`)
      .join("");
  function resourceOf(n) {
    const isChild = isNested && n % DEPTH > 0;
    const params = (isNested ? [n] : lineOf(n)).map((level) => `id${level}: z.string()`);
    return `
const r${n} = resource({
  ${isChild ? `parents: { r${n - 1} }` : "isAuthorized: signedIn"},
  params: z.object({ ${params.join(", ")} }),
  resourceExists: (ctx) => find${n}(ctx.principal.id + ctx.params.id${n} + ${isChild ? `ctx.parents.r${n - 1}.id` : `ctx.params.id${lineOf(n)[0]}`}),
  output: Note${n},
  GET: { handle: (ctx) => ctx.entity },
  PUT: { input: Draft${n}, handle: (ctx) => updated({ ...ctx.entity, ...ctx.input }) },
  DELETE: { handle: () => {} },
});`;
  }
  return {
    routes: (numbers) => `import { resource, updated } from "pointsman";
declare function signedIn(): Promise<{ id: string } | undefined>;
${numbers.map(schemas).join("")}${numbers.map(resourceOf).join("")}
export default { ${numbers.map((n) => `"${pathOf(n)}": r${n}`).join(", ")} };`,
    client: FRAMEWORKS.pointsman.client,
    calls: (n) => `
  const params = { ${lineOf(n)
    .map((level) => `id${level}: id`)
    .join(", ")} };
  const found = await api.get("${pathOf(n)}", { params });
  if (found.ok) await api.put("${pathOf(n)}", { params, input: { title${n}: found.data.title${n}, done: true } });
  await api.delete("${pathOf(n)}", { params });`,
  };
}

const CONFIG = {
  compilerOptions: {
    noEmit: true,
    strict: true,
    skipLibCheck: true,
    module: "nodenext",
    target: "es2023",
    types: ["node"],
    paths: { pointsman: ["../../../dist/index.d.ts"], "pointsman/client": ["../../../dist/client/index.d.ts"] },
  },
};

function writeProject(folder, { routes, client, calls }, size) {
  const write = (name, text) => writeFileSync(join(folder, name), text);
  const files = Array.from({ length: size / PER_FILE }, (_, index) => `routes${index}`);
  mkdirSync(folder);
  for (const [index, file] of files.entries()) {
    const numbers = Array.from({ length: PER_FILE }, (_, at) => index * PER_FILE + at);
    const callers = numbers.map((n) => `export async function call${n}(id: string) {${calls(n)}\n}`);
    write(`${file}.ts`, `import { z } from "zod";\n${routes(numbers)}`);
    write(`calls${index}.ts`, `import { api } from "./api.js";\n${callers.join("\n")}`);
  }
  write("api.ts", `${files.map((file) => `import ${file} from "./${file}.js";\n`).join("")}${client(files)}`);
  write("tsconfig.json", JSON.stringify(CONFIG));
}

const LONGEST_MS = 180_000;

/** In seconds, or else why the check did not pass. */
function time(compiler, folder) {
  const began = performance.now();
  const options = { encoding: "utf8", timeout: LONGEST_MS, maxBuffer: 2 ** 28 };
  const { status, stdout, error } = spawnSync(
    process.execPath,
    ["--max-old-space-size=8192", compiler, "-p", folder],
    options,
  );
  if (status === 0) return (performance.now() - began) / 1000;
  return error?.code === "ETIMEDOUT"
    ? `over ${LONGEST_MS / 1000} s`
    : `fails: ${/error (TS\d+)/.exec(stdout)?.[1] ?? "crash"}`;
}

function medianTime(compiler, folder, runs) {
  const first = time(compiler, folder);
  if (typeof first === "string") return first;
  return median([first, ...Array.from({ length: runs - 1 }, () => time(compiler, folder))]);
}

const cell = (time) => (typeof time === "string" ? time : `${time.toFixed(1)} s`);

/** For each compiler, its version and the time that each project takes. */
function timesOf(home, projects, size, runs) {
  for (const [name, project] of Object.entries(projects)) writeProject(join(home, name + size), project, size);
  return Object.entries(COMPILERS).map(([version, compiler]) => {
    progress(`types: ${size} resources on TypeScript ${version}, ${Object.keys(projects).join(" and ")}`);
    return [version, Object.keys(projects).map((name) => medianTime(compiler, join(home, name + size), runs))];
  });
}

function besideHono(home, rounds) {
  return SIZES.flatMap((size) =>
    timesOf(home, FRAMEWORKS, size, size === SIZES[0] ? rounds : 1).map(([TypeScript, [ours, theirs]]) => {
      return { resources: size, calls: 3 * size, TypeScript, pointsman: cell(ours), hono: cell(theirs) };
    }),
  );
}

function nesting(home, runs) {
  return timesOf(home, { flat: trees(false), nested: trees(true) }, SIZES[0], runs).map(
    ([TypeScript, [flat, nested]]) => ({
      resources: SIZES[0],
      TypeScript,
      flat: cell(flat),
      [`nested ${DEPTH} deep`]: cell(nested),
      ratio: `${(nested / flat).toFixed(2)}×`,
      target: `at most 1.5×, ${verdict(nested / flat <= 1.5)}`,
    }),
  );
}

export function types({ rounds, short }) {
  // Under bench/, where the peers are installed.
  const home = mkdtempSync(join(BENCH, ".types-"));
  try {
    print("## Type checking");
    if (!short) printTable(besideHono(home, rounds));
    printTable(nesting(home, short ? 1 : rounds));
  } finally {
    rmSync(home, { recursive: true });
  }
}
