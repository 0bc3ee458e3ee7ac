// How a form's resource answers GET and POST.
import { hasBrand, REPLY_BRAND } from "../base/brands.ts";
import { type EntityContext, type Html, halt, html, type InputContext, seeOther } from "../index.ts";
import { keepOutOfHistory } from "./caching.ts";
import { documentOf, ownUrl } from "./document.ts";
import { hasSignedInAgain } from "./drafts.ts";
import { blueprintOf } from "./form.ts";
import type { DecimalMark, Messages } from "./messages.ts";
import { Run } from "./run.ts";
import { asksForRows, RESERVED } from "./state.ts";
import { newToken } from "./submissions.ts";
import { type Submission, Submitted } from "./submitted.ts";
import { Invalid, invalid } from "./validation.ts";
import { answerOf } from "./versions.ts";

/** The entries of a definition that are the form's own, with their types forgotten. */
export interface Page {
  form: unknown;
  value?: unknown;
  action(ctx: InputContext): unknown;
  isConflict?: unknown;
  title?: unknown;
  page?: ((form: Html, ctx: EntityContext) => unknown) | undefined;
  submit?: unknown;
  messages?: unknown;
  decimalMark?: unknown;
  prefix?: string | undefined;
  novalidate?: boolean | undefined;
  /** Whether a submission that is sent twice runs once. */
  runsOnce: boolean;
}

async function start(
  page: Page,
  ctx: EntityContext,
  value: unknown,
  sent?: Submitted,
  isStale?: boolean,
): Promise<Run> {
  const blueprint = blueprintOf("form", await answerOf(page.form, ctx));
  const messages = await answerOf<Partial<Messages> | undefined>(page.messages, ctx);
  const decimalMark = await answerOf<DecimalMark | undefined>(page.decimalMark, ctx);
  const submit = await answerOf<string | undefined>(page.submit, ctx);
  const { prefix, novalidate } = page;
  // With no action, a browser would keep the fragment that a link in the summary has left in the URL.
  const options = { action: ownUrl(ctx), prefix, novalidate, messages, decimalMark, submit, ctx };
  return new Run(blueprint, options, value, sent, isStale);
}

function viewOf(page: Page, ctx: EntityContext, run: Run, version: string | undefined): Html {
  return run.view({ version, token: page.runsOnce ? newToken(ctx) : "" });
}

async function wrapInPage(page: Page, ctx: EntityContext, { state }: Run, content: Html): Promise<unknown> {
  if (page.page !== undefined) return page.page(content, ctx);
  const heading = (await answerOf<string | undefined>(page.title, ctx)) ?? "Form";
  const count = state.problems.length;
  return documentOf(ctx, heading, content, count === 0 ? heading : state.messages.errorTitle(heading, count));
}

export async function showPage(page: Page, ctx: EntityContext, version: string | undefined): Promise<unknown> {
  const run = await start(page, ctx, await answerOf(page.value, ctx));
  const { messages, secrets } = run.state;
  if (secrets.length > 0) keepOutOfHistory(ctx);
  // An empty form here would look as if all that was typed had been lost.
  const content = hasSignedInAgain(ctx)
    ? html`<p role="status">${messages.signedIn}</p>`
    : viewOf(page, ctx, run, version);
  return wrapInPage(page, ctx, run, content);
}

export async function submitPage(page: Page, ctx: InputContext, version: string | undefined): Promise<unknown> {
  const sent = Submitted.of((ctx.input ?? {}) as Submission);
  const seen = sent.child(RESERVED.version).text;
  // A client that is no browser may send If-Match in place of the hidden field, and the graph has checked that.
  const isStale =
    version !== undefined && seen !== version && (seen !== undefined || !ctx.request.headers.has("if-match"));
  const compares = isStale && page.value !== undefined && !asksForRows(sent);
  const run = await start(page, ctx, compares ? await answerOf(page.value, ctx) : undefined, sent, compares);
  const { state } = run;

  /** From 400 up, halting rolls the transaction back. */
  async function showAgain(status: number, carried: string | undefined, errors?: Invalid): Promise<never> {
    if (errors !== undefined) run.fail(errors);
    ctx.response.status = status;
    ctx.response.body = await wrapInPage(page, ctx, run, viewOf(page, ctx, run, carried));
    return halt(status);
  }

  // The user has not been told of any change yet, so the page keeps the version that it had.
  if (state.changesRows) return showAgain(200, seen);
  if (isStale) return showAgain(409, version, invalid(state.messages.stale));
  const read = await run.read();
  const { skipped } = sent;
  // A file field has its own error for this, but the file may have come under any name.
  if (skipped) return showAgain(413, version, read && invalid(state.messages.uploadSize(skipped.limit)));
  if (read === undefined) return showAgain(422, version);
  // From here on, as in any acceptor, ctx.input is the checked value.
  Object.assign(ctx, { input: read.value });
  if (await answerOf(page.isConflict, ctx)) return showAgain(409, version, invalid(state.messages.conflict));
  const result = await page.action(ctx);
  const { status = 200 } = ctx.response;
  if (result instanceof Invalid) return showAgain(status >= 400 ? status : 422, version, result);
  if (hasBrand(result, REPLY_BRAND)) return result;
  return seeOther(typeof result === "string" || result instanceof URL ? result : ownUrl(ctx));
}
