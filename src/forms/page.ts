// How a form's resource answers GET and POST.
import { hasBrand, REPLY_BRAND } from "../base/brands.ts";
import { type EntityContext, type Html, halt, html, type InputContext, seeOther } from "../index.ts";
import { blueprintOf } from "./form.ts";
import type { DecimalMark, Messages } from "./messages.ts";
import { Run } from "./run.ts";
import { RESERVED } from "./state.ts";
import { formStyles } from "./styles.ts";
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
}

/** Two slashes at the start would name another host. */
function ownUrl({ request }: EntityContext): string {
  return request.url.replace(/^[/\\]{2}/, "/.$&");
}

async function start(page: Page, ctx: EntityContext, value: unknown, sent?: Submitted): Promise<Run> {
  const blueprint = blueprintOf("form", await answerOf(page.form, ctx));
  const messages = await answerOf<Partial<Messages> | undefined>(page.messages, ctx);
  const decimalMark = await answerOf<DecimalMark | undefined>(page.decimalMark, ctx);
  const submit = await answerOf<string | undefined>(page.submit, ctx);
  const { prefix, novalidate } = page;
  // With no action, a browser would keep the fragment that a link in the summary has left in the URL.
  const options = { action: ownUrl(ctx), prefix, novalidate, messages, decimalMark, submit, ctx };
  return new Run(blueprint, options, value, sent);
}

async function wrapInPage(page: Page, ctx: EntityContext, run: Run, version?: string): Promise<unknown> {
  const form = run.view(version);
  if (page.page !== undefined) return page.page(form, ctx);
  const title = (await answerOf<string | undefined>(page.title, ctx)) ?? "Form";
  const { errors, messages } = run.state;
  return html`<!doctype html>
<html lang="${ctx.language ?? "en"}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${errors.length === 0 ? title : messages.errorTitle(title, errors.length)}</title>
<style>
:root { color-scheme: light dark; background: Canvas; font: 1rem/1.5 system-ui, sans-serif }
body { max-width: 36rem; margin: 3rem auto; padding: 0 1rem }
${formStyles}</style>
<main><h1>${title}</h1>
${form}
</main>
</html>`;
}

export async function showPage(page: Page, ctx: EntityContext, version: string | undefined): Promise<unknown> {
  const run = await start(page, ctx, await answerOf(page.value, ctx));
  return wrapInPage(page, ctx, run, version);
}

export async function submitPage(page: Page, ctx: InputContext, version: string | undefined): Promise<unknown> {
  const sent = Submitted.of((ctx.input ?? {}) as Submission);
  const seen = sent.child(RESERVED.version).text;
  // A client that is no browser may send If-Match in place of the hidden field, and the graph has checked that.
  const isStale =
    version !== undefined && seen !== version && (seen !== undefined || !ctx.request.headers.has("if-match"));
  const run = await start(page, ctx, isStale ? await answerOf(page.value, ctx) : undefined, sent);
  const { state } = run;

  /** From 400 up, halting rolls the transaction back. */
  async function showAgain(status: number, carried: string | undefined, errors?: Invalid): Promise<never> {
    if (errors !== undefined) run.fail(errors);
    ctx.response.status = status;
    ctx.response.body = await wrapInPage(page, ctx, run, carried);
    return halt(status);
  }

  // The user has not been told of any change yet, so the page keeps the version that it had.
  if (state.changesRows) return showAgain(200, seen);
  state.isStale = isStale && page.value !== undefined;
  if (isStale) return showAgain(409, version, invalid(state.messages.stale));
  const read = await run.read();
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
