// The servers that are compared, and the checks that each must pass before it is timed.
import assert from "node:assert/strict";
import { buffer } from "node:stream/consumers";
import { gunzipSync, gzipSync } from "node:zlib";
import { GZIP } from "../servers/data.mjs";
import { send } from "./client.mjs";
import { withServers } from "./servers.mjs";

export const PEERS = ["fastify", "fastify-deferred", "hono", "hono-deferred", "express"];
export const CONTENDERS = ["floor", "pointsman", "release", "long-form", ...PEERS];

/** Those of the names that can serve a workload. */
export function able(names, { servers = CONTENDERS }) {
  return names.filter((name) => servers.includes(name));
}

function assertAnswer({ statusCode, headers }, bytes, answer) {
  assert.ok([answer.status].flat().includes(statusCode), `The status is ${statusCode}, not ${answer.status}.`);
  for (const [name, expected] of Object.entries(answer.headers ?? {})) {
    const value = headers[name] ?? null;
    const isRight = expected instanceof RegExp ? expected.test(value ?? "") : value === expected;
    assert.ok(isRight, `The ${name} header is ${value}, not ${expected}.`);
  }
  if (answer.json === undefined) return;
  const isGzipped = headers["content-encoding"] === "gzip";
  const plain = isGzipped ? gunzipSync(bytes) : bytes;
  assert.equal(plain.toString(), JSON.stringify(answer.json));
  if (isGzipped) assert.equal(bytes.length, gzipSync(plain, GZIP).length, `It is not gzipped at level ${GZIP.level}.`);
}

export async function checkAnswer(server, request, answer) {
  try {
    const response = await send(server.url, { ...request, path: request.path.replace("{n}", "1") });
    assertAnswer(response, await buffer(response), answer);
  } catch (error) {
    throw new Error(`${server.name} gave a wrong answer to ${JSON.stringify(request)}. ${error.message}`);
  }
}

/** Starts and checks the named servers. The answer is checked again after `use`, in case the load has changed it. */
export function withContenders(names, { name: argument, request, answer, probes, release }, use) {
  const specs = names.map((name) => {
    if (name === "release")
      return { name, module: "servers/pointsman.mjs", argument, env: { BENCH_CHECKOUT: release } };
    const [module, timing] = name.split(/-(?=deferred$)/);
    return { name, module: `servers/${module}.mjs`, argument, timing };
  });
  return withServers(specs, async (servers) => {
    for (const server of servers) {
      await checkAnswer(server, request, answer);
      if (server.name !== "floor") for (const probe of probes) await checkAnswer(server, ...probe);
    }
    const result = await use(servers);
    for (const server of servers) await checkAnswer(server, request, answer);
    return result;
  });
}
