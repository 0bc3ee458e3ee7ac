// The errors of a form's resource, as pages that have a way back and lose nothing that was typed.
import { type FinalContext, type Html, html, type Problem } from "../index.ts";
import { documentOf } from "./document.ts";
import { draftOf, resumeView, typedView, wantsPage } from "./drafts.ts";
import { isHtml, NOTHING } from "./markup.ts";
import type { Messages } from "./messages.ts";
import { builtInWording, type Wording, withMessages } from "./wording.ts";

type Renderer = (problem: Problem, ctx: FinalContext) => unknown;

export interface ProblemSettings {
  readonly messages: unknown;
  readonly trusted: ReadonlySet<string>;
}

/** The page that the user came from, unless that is the one that is missing. */
function previousPage({ request }: FinalContext, status: number): string | undefined {
  const referer = request.headers.get("referer") ?? "";
  const url = /^https?:/.test(referer) && URL.canParse(referer) ? new URL(referer) : undefined;
  if (url === undefined || url.host !== request.host) return undefined;
  return url.pathname === request.path && (status === 404 || status === 410) ? undefined : url.href;
}

function explanation({ status, detail, errors }: Problem, ctx: FinalContext, messages: Wording): Html {
  const faults = Array.isArray(errors) && errors.map((fault) => html`<li>${fault.pointer}: ${fault.detail}</li>`);
  const previous = previousPage(ctx, status);
  return html`${detail && html`<p>${detail}</p>`}${faults && html`<ul>${faults}</ul>`}
<p>${previous && html`<a href="${previous}">${messages.back}</a> · `}<a href="/">${messages.home}</a></p>\n`;
}

function atEndOfMain(page: string, content: Html): Html {
  const found = page.lastIndexOf("</main>");
  const at = found === -1 ? page.length : found;
  return html`${html.raw(page.slice(0, at))}${content}${html.raw(page.slice(at))}`;
}

/** Lies over the app's own `renderProblem`, which still answers other clients, and browsers where it makes a page. */
export function problemPages(given: Renderer | undefined, settings: ProblemSettings, takesAnyQuery: boolean): Renderer {
  // A function of `ctx` may expect a principal or an entity, which a refused request lacks.
  const constant = typeof settings.messages === "object" ? (settings.messages as Messages) : undefined;
  const messages = withMessages(builtInWording(), constant);
  return async (problem, ctx) => {
    const rendered = await given?.(problem, ctx);
    if (!wantsPage(ctx)) return rendered;
    const { status, title } = problem;
    const { headers } = ctx.response;
    const draft = await draftOf(ctx, status, settings.trusted);
    const resume = draft && status === 401 ? resumeView(ctx, draft, messages, takesAnyQuery) : undefined;
    const kept = draft ? html`${resume}${typedView(draft, messages)}` : NOTHING;
    const isPage = isHtml(rendered) || (typeof rendered === "string" && /html/.test(`${headers.get("content-type")}`));
    if (isPage) return atEndOfMain(String(rendered), kept);
    headers.delete("content-type");
    if (resume !== undefined) return documentOf(ctx, messages.signedOutTitle, kept);
    return documentOf(ctx, title, html`${explanation(problem, ctx, messages)}${kept}`, `${status} ${title}`);
  };
}
