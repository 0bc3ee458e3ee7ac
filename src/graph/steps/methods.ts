import { after, type Eventual } from "../../base/eventual.ts";
import { METHODS } from "../../http/methods.ts";
import { proceed, type Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";
import { sayAccepted } from "./acceptors.ts";

function allows(walk: Walk, methods: readonly string[]): boolean {
  walk.allowed = methods;
  return methods.includes(walk.method) || walk.plan.redirect !== undefined;
}

function askMethods(walk: Walk): Eventual<boolean> {
  return proceed(walk, walk.entries.allowedMethods.ask(walk.ctx), allows);
}

export const methodIsAllowed: Test = {
  uses: ["allowedMethods"],
  run: askMethods,
  known: ({ entries, method, redirect }) => redirect !== undefined || entries.allowedMethods.value?.includes(method),
};

export const isPreflight: Test = {
  uses: ["cors"],
  run(walk) {
    const { origin, "access-control-request-method": wanted } = walk.requestHeaders;
    if (walk.plan.cors === undefined || origin === undefined || wanted === undefined) return false;
    return after(askMethods(walk), () => {
      if (walk.plan.redirect !== undefined) walk.allowed = METHODS;
      walk.isPreflight = true;
      return true;
    });
  },
  known: ({ cors }) => (cors === undefined ? false : undefined),
};

/** Says which types a method takes, unless only a callback that expects that method's own principal could tell. */
function offerTypes(walk: Walk, method: string): Eventual<void> {
  if (!walk.allowed?.includes(method)) return undefined;
  const plan = walk.mounted.plans.of(method);
  const table = plan.block?.patchTypesAccepted === undefined ? plan.accepted.ask(walk.ctx) : plan.accepted.value;
  return after(table, (types) => {
    if (types?.list.length) sayAccepted(walk.responseHeaders, plan, types);
  });
}

export const describeOptions: Test = {
  uses: ["options"],
  run(walk) {
    const { entries, ctx, responseHeaders, allowed = [] } = walk;
    responseHeaders.allow = allowed.join(", ");
    return after(entries.options.ask(ctx), (own) =>
      after(offerTypes(walk, "PATCH"), () =>
        after(offerTypes(walk, "QUERY"), () => void Object.assign(responseHeaders, own)),
      ),
    );
  },
  acts: () => true,
};

function keepRedirect(walk: Walk, location: string): true {
  walk.responseHeaders.location = location;
  return true;
}

export const redirects: Test = {
  uses: [],
  run: (walk) => walk.plan.redirect !== undefined && proceed(walk, walk.plan.redirect.locate(walk.ctx), keepRedirect),
  known: ({ redirect }) => redirect !== undefined,
  acts: ({ redirect }) => redirect !== undefined,
};
