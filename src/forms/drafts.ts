// What was typed, on an error page that cannot show the form. The user may have no right to see the form any more, so
// the page holds only what they sent. The server keeps none of it.
import { SIGN_IN_URL, SKIP_FILES, type Skipping } from "../base/marks.ts";
import { prefersHtml } from "../http/negotiation.ts";
import { type Context, type Html, html } from "../index.ts";
import { ownUrl } from "./document.ts";
import { traceOf } from "./fields/not-kept.ts";
import { attributes, hiddenInput } from "./markup.ts";
import { isCrossSite } from "./origins.ts";
import { nameUnder, RESERVED } from "./state.ts";
import { fieldsOf } from "./submissions.ts";
import type { Sent, Submitted } from "./submitted.ts";
import type { Wording } from "./wording.ts";

type Draft = readonly (readonly [name: string, text: string])[];

/** In the query of the page that the other tab comes to, after signing in. */
const RESUME = "pm-resume";

/** The requests that have passed their guards, and so have their body read in any case. */
const admitted = new WeakSet<object>();

/** Whether a person is waiting for a page. Any other client is better served by a refusal before its upload. */
export function wantsPage({ request: { headers } }: Context): boolean {
  return prefersHtml(headers.get("accept") ?? undefined) && !headers.has("expect");
}

function skipFiles({ request }: Context, which: Skipping): void {
  (request as { [SKIP_FILES]?(which: Skipping): void })[SKIP_FILES]?.(which);
}

export function admitUpload(ctx: Context): void {
  admitted.add(ctx.request);
  if (wantsPage(ctx)) skipFiles(ctx, "excess");
}

export function hasSignedInAgain({ request }: Context): boolean {
  return request.queryString.split("&").includes(RESUME);
}

/** Passwords and files leave only their trace, so that the form asks for them again. */
function keptOf(sent: Submitted): Draft {
  const secrets = new Set(sent.child(RESERVED.secrets).text?.split(" "));
  const { pairs } = sent;
  const isText = (pair: [string, Sent]): pair is [string, string] =>
    typeof pair[1] === "string" && !secrets.has(pair[0]);
  const lost = pairs.filter((pair) => !isText(pair) && pair[1] !== "");
  // These tell of an earlier file, whose place a new one has taken.
  const outdated = new Set(lost.flatMap(([name]) => [RESERVED.lost, RESERVED.drop].map((key) => nameUnder(name, key))));
  return [
    ...pairs.filter(isText).filter(([name]) => !outdated.has(name)),
    ...lost.map(([name, value]) => [nameUnder(name, RESERVED.lost), traceOf(value)] as const),
  ];
}

export async function draftOf(ctx: Context, status: number, trusted: ReadonlySet<string>): Promise<Draft | undefined> {
  const { request } = ctx;
  const isRead = admitted.has(request) ? status !== 413 : status === 401;
  // Another site's POST comes without the session cookie, and must not be offered for the user to send again.
  if (request.method !== "POST" || !isRead || isCrossSite(request, trusted)) return undefined;
  if (!admitted.has(request)) skipFiles(ctx, "all");
  const sent = await fieldsOf(ctx);
  // Without a token it came from no page of ours, and so does not say which fields are passwords.
  return sent?.child(RESERVED.token).text === undefined ? undefined : keptOf(sent);
}

export function typedView(draft: Draft, messages: Wording): Html {
  const typed = draft.filter(([name, text]) => !name.includes(":") && text.trim() !== "");
  const items = typed.map(([name, text]) => html`<dt>${name}</dt><dd><pre>${text}</pre></dd>`);
  return html`${typed.length > 0 && html`<section class="pm-typed"><h2>${messages.typed}</h2><dl>${items}</dl></section>\n`}`;
}

/** Auth's guard says where to sign in. Any other is asked for the page itself, and sends the browser on as it sees fit. */
function wayToSignIn({ response }: Context, next: string): string {
  const given = (response as { [SIGN_IN_URL]?: string })[SIGN_IN_URL];
  if (given === undefined) return next;
  const url = new URL(given, "http://localhost");
  url.searchParams.set("next", next);
  return url.pathname + url.search + url.hash;
}

/**
 * The draft stays in this tab while another signs in, which works with any way of signing in. `takesAnyQuery` is false
 * where a schema might refuse our parameter.
 */
export function resumeView(ctx: Context, draft: Draft, messages: Wording, takesAnyQuery: boolean): Html {
  const action = ownUrl(ctx);
  const href = wayToSignIn(ctx, takesAnyQuery ? `${action}${action.includes("?") ? "&" : "?"}${RESUME}` : action);
  // Escaping could take the text of a multipart form over its limit.
  const enctype = /^multipart\//i.test(ctx.request.headers.get("content-type") ?? "") && "multipart/form-data";
  return html`<form class="pm-form"${attributes({ method: "post", action, enctype, "accept-charset": "utf-8" })}>
${draft.map(([name, text]) => hiddenInput(name, text))}
<p>${messages.signedOut}</p>
<p><a href="${href}" target="_blank">${messages.signIn}</a></p>
<div class="pm-buttons"><button type="submit">${messages.sendAgain}</button></div>
</form>\n`;
}
