import { after, type Eventual } from "../../base/eventual.ts";
import { proceed, type Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";

function allows(walk: Walk, methods: readonly string[]): boolean {
  walk.allowed = methods;
  return methods.includes(walk.method);
}

function askMethods(walk: Walk): Eventual<boolean> {
  return proceed(walk, walk.entries.allowedMethods.ask(walk.ctx), allows);
}

export const methodIsAllowed: Test = {
  uses: ["allowedMethods"],
  run: askMethods,
  known: ({ entries, method }) => entries.allowedMethods.value?.includes(method),
};

export const isPreflight: Test = {
  uses: ["cors"],
  run(walk) {
    const { origin, "access-control-request-method": wanted } = walk.requestHeaders;
    if (walk.plan.cors === undefined || origin === undefined || wanted === undefined) return false;
    return after(askMethods(walk), () => {
      walk.isPreflight = true;
      return true;
    });
  },
  known: ({ cors }) => (cors === undefined ? false : undefined),
};

export const describeOptions: Test = {
  uses: ["options"],
  run({ entries, ctx, responseHeaders, allowed = [] }) {
    responseHeaders.allow = allowed.join(", ");
    return after(entries.options.ask(ctx), (own) =>
      after(allowed.includes("PATCH") ? entries.patchTypesAccepted.ask(ctx) : undefined, (patches) => {
        if (patches?.list.length) responseHeaders["accept-patch"] = patches.header;
        Object.assign(responseHeaders, own);
      }),
    );
  },
  acts: () => true,
};
