import { after, type Eventual } from "../../base/eventual.ts";
import { declaredBy } from "../../content/schema/declared.ts";
import { METHODS } from "../../http/methods.ts";
import type { Plan } from "../../resource/compile/plan.ts";
import { proceed, type Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";
import { sayAccepted } from "./acceptors.ts";
import { asksPreflight } from "./preflight.ts";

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

/** The request headers that any schema on a method's way declares. */
function declaredHeaders(plan: Plan): string[] {
  const levels = [plan, ...plan.parents];
  const guards = [...plan.groupGuards, ...levels.flatMap((level) => level.guards)];
  const checks = guards.flatMap((guard) => [guard.isAuthorized, ...guard.forbidden, ...guard.entityForbidden]);
  const readings = [...levels, ...checks.flatMap((check) => check?.lens ?? [])].flatMap((each) => each.readings);
  return [...new Set(readings.flatMap(({ place, schema }) => (place === "headers" ? declaredBy(schema) : [])))];
}

export const isPreflight: Test = {
  uses: ["cors"],
  run(walk) {
    if (!asksPreflight(walk)) return false;
    return after(askMethods(walk), () => {
      const wanted = walk.mounted.plans.of(walk.requestHeaders["access-control-request-method"] as string);
      const methods = walk.plan.redirect === undefined ? (walk.allowed as readonly string[]) : METHODS;
      walk.preflight = { methods, headers: declaredHeaders(wanted) };
      return true;
    });
  },
  known: ({ cors }) => (cors === undefined ? false : undefined),
};

/** Says which types a method takes, unless only a callback that expects that method's own principal could tell. */
function offerTypes(walk: Walk, method: string): Eventual<void> {
  if (!walk.allowed?.includes(method)) return undefined;
  const plan = walk.mounted.plans.of(method);
  const table = plan.showsAccepted ? plan.accepted.ask(walk.ctx) : plan.accepted.value;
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
