#!/usr/bin/env node
// The entry point: it sets up the output streams, runs the command and exits.
import { inspect } from "node:util";
import { CommandError, UsageError } from "./command.ts";
import { run } from "./run.ts";

const writeOut = process.stdout.write.bind(process.stdout);
const writeError = process.stderr.write.bind(process.stderr);
// What the app logs must not end up in a document that is being piped.
process.stdout.write = writeError;
// Write errors are handled in each write's callback.
for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});

/** Exits even if the app holds a handle open, but not before a slow reader has all the output. */
function end(code: number, output: string, errorText = ""): void {
  process.removeAllListeners("beforeExit");
  writeOut(output, (error?: NodeJS.ErrnoException | null) => {
    // A reader such as `head` may leave early.
    if (!error || error.code === "EPIPE") writeError(errorText, () => process.exit(code));
    else writeError(`pointsman: Cannot write the output: ${error.message}\n`, () => process.exit(1));
  });
}

function fail(error: unknown): void {
  const cause = error instanceof CommandError && "cause" in error ? `\n${inspect(error.cause)}` : "";
  const message = error instanceof CommandError ? error.message : inspect(error);
  end(error instanceof UsageError ? 2 : 1, "", `pointsman: ${message}${cause}\n`);
}

process.once("beforeExit", () => fail(new CommandError("The app is waiting for a promise that nothing will settle.")));
run(process.argv.slice(2)).then((output) => end(0, output), fail);
