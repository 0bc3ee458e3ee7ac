// The built-in page, for a form and for its errors.
import { type Context, type Html, html } from "../index.ts";
import { formStyles } from "./styles.ts";

/** Two slashes at the start would name another host. */
export function ownUrl({ request }: Context): string {
  return request.url.replace(/^[/\\]{2}/, "/.$&");
}

export function documentOf(ctx: Context, heading: string, content: Html, title = heading): Html {
  return html`<!doctype html>
<html lang="${ctx.language ?? "en"}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>
:root { color-scheme: light dark; background: Canvas; font: 1rem/1.5 system-ui, sans-serif }
body { max-width: 36rem; margin: 3rem auto; padding: 0 1rem }
${formStyles}</style>
<main><h1>${heading}</h1>
${content}
</main>
</html>`;
}
