import { inThisContext } from "../base/async-context.ts";
import { isInstance } from "../base/errors.ts";
import type { Eventual } from "../base/eventual.ts";
import { conclude, fail, seal } from "../graph/respond/conclude.ts";
import { endingOf } from "../graph/respond/failure.ts";
import type { Walk } from "../graph/walk/walk.ts";
import { HttpProblem } from "../http/problems.ts";
import type { Context } from "../resource/context/context.ts";

/** Wraps a request. `run()` resolves when its response is ready, and before that is sent. */
export type Around = (ctx: Context, run: () => Promise<void>) => unknown;

function misuse(what: string, cause?: unknown): Error {
  return new Error(
    `around: ${what} It must call run() once, and cannot answer the request. To refuse one, use an entry such as forbidden in defaults.`,
    { cause },
  );
}

/** The same for a `halt` as for any exception: a status is the graph's to give. */
function asFailure(error: unknown): unknown {
  return isInstance(error, HttpProblem) ? misuse("It threw a status.", error) : error;
}

/** Answers inside each of `arounds`, the first outermost. It never rejects. */
export async function surround(walk: Walk, arounds: readonly Around[], answer: () => Eventual<void>): Promise<void> {
  const { ctx } = walk;
  let isAnswered = false;
  let failure: { error: unknown } | undefined;

  async function enter(index: number): Promise<void> {
    const around = arounds[index];
    walk.inContext = inThisContext((work: () => unknown) => work()) as NonNullable<Walk["inContext"]>;
    if (around === undefined) {
      if ((ctx.response.status ?? ctx.response.body) !== undefined)
        failure ??= { error: misuse("It set a status or a body.") };
      if (failure !== undefined) return;
      isAnswered = true;
      return answer();
    }
    let running: Promise<void> | undefined;
    let isOpen = true;
    function run(): Promise<void> {
      if (isOpen && running === undefined) running = enter(index + 1);
      else if (isOpen) failure ??= { error: misuse("It called run() twice.") };
      return running ?? Promise.resolve();
    }
    try {
      await around(ctx, run);
      if (running === undefined) failure ??= { error: misuse("It ended without calling run().") };
    } catch (error) {
      failure ??= { error: asFailure(error) };
    }
    isOpen = false;
    await running;
  }

  await enter(0);
  if (failure !== undefined) {
    const { error } = failure;
    await walk.inContext?.(() =>
      isAnswered ? fail(walk, error, "around") : conclude(walk, endingOf(error, undefined, "around")),
    );
  }
  // Headers may have been set since the response was made.
  seal(walk);
}
