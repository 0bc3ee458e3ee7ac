import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A folder that is removed when the test ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "pointsman-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs a program to its end without blocking, so that it can talk to a server in this process. */
export async function run(command, args, options = {}) {
  const child = spawn(command, args, { cwd: ROOT, stdio: ["ignore", "pipe", "pipe"], ...options });
  const [stdout, stderr] = [[], []];
  child.stdout.on("data", (chunk) => stdout.push(chunk));
  child.stderr.on("data", (chunk) => stderr.push(chunk));
  const [code] = await once(child, "close");
  return { code, stdout: Buffer.concat(stdout).toString(), stderr: Buffer.concat(stderr).toString() };
}

/** Starts a server on a free port, and waits for the URL that it prints. `stop` sends SIGTERM and gives the exit code. */
export function startServer(script, env = {}, flags = []) {
  const options = { cwd: ROOT, env: { ...process.env, PORT: "0", ...env } };
  const loader = script.endsWith(".ts") ? ["--import", "tsx"] : [];
  return startProgram(process.execPath, [...flags, ...loader, script], options);
}

const firstUrl = (output) => /http:\/\/[\d.]+:\d+(?=\D)/.exec(output)?.[0];

/** The same for any program. `atEnd` takes the function that kills it. */
export async function startProgram(command, args, { findUrl = firstUrl, ...options }, atEnd = onTestFinished) {
  const child = spawn(command, args, options);
  const exited = once(child, "close").then(([code]) => code);
  let output = "";
  atEnd(() => child.kill("SIGKILL") && exited);
  const url = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        output += chunk;
        const found = findUrl(output);
        if (found) resolve(found);
      });
    }
    exited.then(() => reject(new Error(`${args.at(-1)} ended before it listened:\n${output}`)));
  });
  return { url, child, output: () => output, stop: () => child.kill("SIGTERM") && exited };
}
