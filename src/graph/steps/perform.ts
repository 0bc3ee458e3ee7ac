import { isError } from "../../base/errors.ts";
import { after, type Eventual, isThenable } from "../../base/eventual.ts";
import { isData, refuseResponse } from "../../content/response/payload.ts";
import { discard } from "../../content/response/sources.ts";
import type { Schema } from "../../content/schema/schema.ts";
import { deletes, processes } from "../../http/methods.ts";
import { isNone, unperformed } from "../../resource/compile/answers.ts";
import { unlessProblem } from "../../resource/compile/entries.ts";
import { type PostPlan, resolveCreatePath } from "../../resource/context/post-actions.ts";
import { ok, Reply, readLocation } from "../../resource/context/replies.ts";
import { beginWrite, notePerformed } from "../features/outcome/outcome.ts";
import { replyPayload } from "../respond/payloads.ts";
import { proceed, type Test } from "../walk/decision.ts";
import type { Walk } from "../walk/walk.ts";
import { mayDecode } from "./acceptors.ts";
import { keepCacheControl } from "./caching.ts";

/** Plain data from `handle` is a body only where a schema will strip it, so that a stray row is never sent. */
function asReply(walk: Walk, result: unknown): unknown {
  const { replies, schemas } = walk.plan;
  if (!replies.takesData || isNone(result) || result === true || result instanceof Reply) return result;
  if (schemas.reply !== undefined) return ok(result);
  discard(result);
  walk.warn(`${walk.method}'s handle returned data, which was not sent. Add an output schema, or return ok(data).`);
  return undefined;
}

/** Any result but a reply or `false` is ignored. */
function keepReply(walk: Walk, answer: unknown): boolean {
  unlessProblem(answer);
  if (walk.plan.replies.takesData && isError(answer)) throw answer;
  if (answer !== false) notePerformed(walk);
  refuseResponse(answer);
  const result = asReply(walk, answer);
  if (result instanceof Reply) {
    walk.reply = result as Reply;
    if (result.location !== undefined) walk.responseHeaders.location = result.location;
  }
  return result !== false;
}

function keepPostPlan(walk: Walk, post: PostPlan | undefined): true {
  walk.post = post;
  if (post?.create !== undefined) {
    const { request } = walk.ctx;
    const { location, segments } = resolveCreatePath(request.path, post.create);
    walk.responseHeaders.location = location;
    request.dispatchPath = segments;
  }
  return true;
}

export const choosePostAction: Test = {
  uses: ["postAction"],
  run: (walk) => proceed(walk, walk.entries.postAction.ask(walk.ctx), keepPostPlan),
  acts: ({ entries }) => entries.postAction.given,
};

export const hasProcess: Test = {
  uses: [],
  run: ({ post }) => post?.process !== undefined,
  known(plan) {
    const { postAction } = plan.entries;
    if (postAction.constant) return postAction.value?.process !== undefined;
    // With no acceptor, any other answer is a mistake.
    return mayDecode(plan) || plan.action !== undefined ? undefined : true;
  },
};

export const runProcess: Test = {
  uses: ["postAction"],
  run(walk) {
    const { process, redirect } = walk.post ?? {};
    if (process === undefined) throw unperformed("POST");
    beginWrite(walk);
    return after(process(walk.ctx as never), (result) => {
      if (!keepReply(walk, result)) notePerformed(walk);
      if (redirect && walk.reply?.location === undefined) walk.responseHeaders.location = readLocation(result);
    });
  },
  acts: () => true,
};

export function runAcceptor(table: "contentTypesAccepted" | "patchTypesAccepted"): Test {
  return {
    uses: [table],
    run(walk) {
      const acceptor = walk.acceptor ?? walk.plan.action;
      if (acceptor === undefined) throw unperformed(walk.method);
      beginWrite(walk);
      const result = acceptor(walk.ctx);
      return proceed(walk, isThenable(result) ? Promise.resolve(result) : result, keepReply);
    },
  };
}

export const runDelete: Test = {
  uses: ["deleteResource"],
  run(walk) {
    const { deleteResource } = walk.entries;
    if (!deleteResource.given) throw unperformed("DELETE");
    beginWrite(walk);
    return proceed(walk, deleteResource.ask(walk.ctx), keepReply);
  },
};

/** The body of a 202 tells of the work, so outside a block it is not the resource's `output`. */
function replySchema({ reply, plan }: Walk): Schema | undefined {
  return reply?.kind === "accepted" && !processes(plan.traits) && !plan.replies.checksAll
    ? undefined
    : plan.schemas.reply;
}

/** The author has an `output`, and may well believe that it strips this body too. */
function warnOfUnchecked(walk: Walk, body: unknown): void {
  const { method, traits } = walk.plan;
  if (typeof body !== "object" || body === null || !isData(body) || !(processes(traits) || deletes(traits))) return;
  const fix = processes(traits) ? "Add postOutput, or move POST to a block" : "Move DELETE to a block";
  walk.warn(`output does not cover the reply to ${method}, so its data was sent unchecked. ${fix}.`);
}

function encodeBody(walk: Walk): Eventual<unknown> {
  const { reply } = walk;
  const body = reply?.value === undefined ? walk.ctx.response.body : reply.value;
  if (body === undefined) return true;
  const schema = replySchema(walk);
  if (schema === undefined && !walk.plan.replies.checksAll && walk.plan.schemas.output !== undefined)
    warnOfUnchecked(walk, body);
  return replyPayload(walk, body, schema);
}

function encodeWithCaching(walk: Walk, directives: string | undefined): Eventual<unknown> {
  keepCacheControl(walk, directives);
  return encodeBody(walk);
}

/** This is still inside the transaction, so a body that cannot be sent rolls the write back. */
export const encodeReply: Test = {
  uses: [],
  run(walk): Eventual<unknown> {
    if (walk.reply?.kind === "updated") return true;
    // The resource's `cacheControl` is about the entity, which this reply is not. The block's is about the reply.
    if (!walk.plan.replies.isCached) return encodeBody(walk);
    return proceed(walk, walk.entries.cacheControl.ask(walk.ctx), encodeWithCaching);
  },
  acts: () => true,
};
