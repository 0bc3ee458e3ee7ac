import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { BENCH, pinned } from "./machine.mjs";

function launch({ name, module, argument = "", timing = "", flags = [], env }) {
  const args = ["--expose-gc", ...flags, join(BENCH, "harness/child.mjs"), join(BENCH, module), argument, timing];
  const child = spawn(...pinned("server", process.execPath, args), {
    stdio: ["ignore", 2, 2, "ipc"],
    env: { ...process.env, NODE_ENV: "production", ...env },
  });
  const exited = once(child, "exit");

  async function nextAnswer() {
    const died = exited.then(([code, signal]) => {
      throw new Error(`The ${name} server ended early, with ${signal ?? `code ${code}`}.`);
    });
    const [{ answer }] = await Promise.race([once(child, "message"), died]);
    return answer;
  }

  function ask(question) {
    // If it cannot be sent, the server has ended, which `nextAnswer` reports.
    child.send(question, () => {});
    return nextAnswer();
  }

  return {
    started: nextAnswer().then((facts) => ({ name, ask, ...facts })),
    stop() {
      child.kill();
      return exited;
    },
  };
}

/**
 * Runs each `{ name, module, argument, timing, flags, env }` in a new process for as long as `use` takes. It gets `{ name, url, ask }` for
 * each, where `ask` takes one of the questions in child.mjs, or of the `questions` that the module's `start` gave.
 */
export async function withServers(specs, use) {
  const processes = specs.map(launch);
  try {
    return await use(await Promise.all(processes.map(({ started }) => started)));
  } finally {
    await Promise.all(processes.map(({ stop }) => stop()));
  }
}
