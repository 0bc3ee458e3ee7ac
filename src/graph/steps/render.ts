import type { Eventual } from "../../base/eventual.ts";
import type { Payload } from "../../content/response/payload.ts";
import { reads } from "../../http/methods.ts";
import type { Plan } from "../../resource/compile/plan.ts";
import { reuseKey, reusing } from "../features/reuse/reuse.ts";
import { compressed, keepPayload, renderedPayload } from "../respond/payloads.ts";
import { proceed, type Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";
import { unlessUnrepresentable } from "./validators.ts";

/** `etagFromBody` has rendered it already. */
function plain(walk: Walk): Eventual<Payload> {
  return walk.payload ?? renderedPayload(walk);
}

function renderBody(walk: Walk): Eventual<true> {
  const key = reuseKey(walk);
  return proceed(
    walk,
    key === undefined ? proceed(walk, plain(walk), compressed) : reusing(walk, key, plain),
    keepPayload,
  );
}

function providesAny({ entries }: Plan): boolean | undefined {
  const offers = entries.contentTypesProvided.value;
  return offers && offers.list.length > 0;
}

export const render: Test = {
  uses: ["contentTypesProvided"],
  run(walk) {
    if (walk.renderer === undefined) return false;
    return reads(walk.plan.traits) ? renderBody(walk) : unlessUnrepresentable(walk, () => renderBody(walk));
  },
  known: providesAny,
  acts: (plan) => providesAny(plan) !== false,
};
