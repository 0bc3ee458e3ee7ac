// A write may need the entity as GET would send it: for `updated`, for `mergePatch`, or to compare a hash of the body.
// GET's block has its own query, headers and guards, so the context becomes what GET's would have been.

import { isInstance } from "../../base/errors.ts";
import { after, type Eventual } from "../../base/eventual.ts";
import { dialectOf } from "../../content/formats/json.ts";
import type { Payload } from "../../content/response/payload.ts";
import { Coerced } from "../../content/schema/coerce.ts";
import type { Schema } from "../../content/schema/schema.ts";
import { HeaderChanges } from "../../http/header-changes.ts";
import { HttpProblem } from "../../http/problems.ts";
import type { AsRead } from "../../resource/compile/plan.ts";
import { headerRecord } from "../../resource/context/live-context.ts";
import { mayRead } from "../features/guards/nodes.ts";
import { renderedPayload } from "../respond/payloads.ts";
import { proceed, type Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";
import { keepEntity } from "./entity.ts";
import { headersFor } from "./parameters.ts";
import { asVariant, chooseTypeAgain, type Variant } from "./variants.ts";

/** Gives whether the schema takes it. */
function parseAs(walk: Walk, place: "query" | "headers", schema: Schema | undefined): Eventual<boolean> {
  if (schema === undefined) {
    walk.ctx[place] = place === "query" ? {} : headerRecord(walk.ctx.request.headers);
    return true;
  }
  const text = place === "query" ? {} : headersFor(walk, schema.input);
  return after(schema.validate(new Coerced(text, schema.input, dialectOf(place, walk.plan.limits))), (result) => {
    if (!result.issues) walk.ctx[place] = result.value;
    return !result.issues;
  });
}

function passesGuards(walk: Walk, { guards }: AsRead): Eventual<boolean> {
  if (guards === undefined) return true;
  return mayRead(walk, guards).catch((error) => {
    if (!isInstance(error, HttpProblem) || error.status >= 500) throw error;
    walk.blame(undefined);
    return false;
  });
}

/** Gives whether GET would get as far as rendering. */
function enterRead(walk: Walk, read: AsRead): Eventual<boolean> {
  const hasOwnHeaders = read.headers !== walk.plan.schemas.headers;
  return after(parseAs(walk, "query", read.query), (hasQuery) =>
    after(
      !hasOwnHeaders || parseAs(walk, "headers", read.headers),
      (hasHeaders) => hasQuery && hasHeaders && passesGuards(walk, read),
    ),
  );
}

/** Renders one variant as GET would, and leaves no trace on the context or the response. `undefined` if GET would not. */
export async function renderAside(walk: Walk, variant: Variant): Promise<Payload | undefined> {
  const { ctx, plan, responseHeaders } = walk;
  const { body, status, statusText } = ctx.response;
  const ofWrite = plan.read && { query: ctx.query, headers: ctx.headers, principal: ctx.principal };
  const changes = HeaderChanges.since(responseHeaders);
  try {
    if (plan.read !== undefined && !(await enterRead(walk, plan.read))) return undefined;
    return await asVariant(walk, variant, () => renderedPayload(walk));
  } finally {
    changes().undo(responseHeaders);
    Object.assign(ctx.response, { body, status, statusText });
    Object.assign(ctx, ofWrite);
  }
}

function chooseFromGet(walk: Walk, read: AsRead): Eventual<boolean> {
  return read.types === walk.entries.contentTypesProvided || proceed(walk, read.types.ask(walk.ctx), chooseTypeAgain);
}

/** Makes what `updated` was given the entity, as a GET would have found it. */
export const mayReadEntity: Test = {
  uses: [],
  run(walk) {
    const { ctx, plan } = walk;
    const { read } = plan;
    if (!plan.entries.resourceExists.given) {
      walk.warn(
        "updated() was used with no resourceExists, so GET cannot see the new value if it reads its own data. Return the entity from resourceExists, and have GET send ctx.entity.",
      );
    }
    if (plan.replies.lacksRead)
      walk.warn("updated() sends what GET would, and there is no GET. To send data, return it, or return ok(data).");
    keepEntity(walk, walk.reply?.value);
    if (read === undefined) return true;
    const { principal } = ctx;
    return after(enterRead(walk, read), (isAdmitted) => {
      if (!isAdmitted) ctx.principal = principal;
      return isAdmitted && chooseFromGet(walk, read);
    });
  },
  known: ({ read }) => (read === undefined ? true : undefined),
  acts: () => true,
};
