// How long the compiler takes over an API and the calls of its typed client, beside the same API in Hono.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { BENCH } from "../harness/machine.mjs";
import { median, print, printTable, progress } from "../harness/report.mjs";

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

function cell(compiler, folder, runs) {
  const first = time(compiler, folder);
  if (typeof first === "string") return first;
  return `${median([first, ...Array.from({ length: runs - 1 }, () => time(compiler, folder))]).toFixed(1)} s`;
}

export function types({ rounds }) {
  // Under bench/, where the peers are installed.
  const home = mkdtempSync(join(BENCH, ".types-"));
  const rows = [];
  try {
    for (const size of SIZES) {
      for (const [name, framework] of Object.entries(FRAMEWORKS))
        writeProject(join(home, name + size), framework, size);
      for (const [version, compiler] of Object.entries(COMPILERS)) {
        progress(`types: ${size} resources on TypeScript ${version}`);
        const runs = size === SIZES[0] ? rounds : 1;
        const cells = Object.keys(FRAMEWORKS).map((name) => [name, cell(compiler, join(home, name + size), runs)]);
        rows.push({ resources: size, calls: 3 * size, TypeScript: version, ...Object.fromEntries(cells) });
      }
    }
  } finally {
    rmSync(home, { recursive: true });
  }
  print("## Type checking");
  printTable(rows);
}
