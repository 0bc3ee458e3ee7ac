// One suite that every host must pass. Where a host lacks an ability, the suite checks what it does instead.

import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect } from "vitest";
import { eventually } from "../support/waiting.ts";
import { messageTests } from "./suite-messages.ts";
import { streamTests } from "./suite-streams.ts";
import { writeTests } from "./suite-writes.ts";

/**
 * `reach(options)` gives a client of the app in subject.ts, with `spoolDir` if the test can look in it, and `output()`
 * if the host is a program. `traits` are the host's row in abilities.ts, and what else sets it apart.
 */
export function hostSuite(reach, traits) {
  async function serve(options) {
    const { send, open, output, ...rest } = await reach(options);
    const [id, printedBefore] = [randomUUID(), output?.().length];
    const named = (path, message = {}) => ({ ...message, path, headers: { "x-test": id, ...message.headers } });
    const notes = async () => (await send(named("/notes"))).json;
    return {
      ...rest,
      id,
      notes,
      send: (path, message) => send(named(path, message)),
      open: (path, message) => open(named(path, message)),
      release: () => send(named("/release", { method: "POST" })),
      /** Waits until the app has made these notes and no others. Give them in the order of the alphabet. */
      noted: (...wanted) => eventually(async () => expect((await notes()).sort()).toEqual(wanted)),
      /** What a host in another process has printed during this test, and for `ms` more. The request gives it the time to. */
      async printed(ms = 0) {
        if (output === undefined) return "";
        await sleep(ms);
        await notes();
        return output().slice(printedBefore);
      },
    };
  }

  describe("messages:", () => messageTests(serve, traits));
  describe("streams:", () => streamTests(serve, traits));
  describe("writes:", () => writeTests(serve, traits));
}
