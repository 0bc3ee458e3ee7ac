import { type Html, html } from "../index.ts";
import { FORMS_CSS } from "./assets.generated.ts";

/**
 * CSS for forms, in light and dark. It is in a cascade layer, so any rule of yours wins, and it takes its colours from
 * `--pm-accent`, `--pm-on-accent`, `--pm-error`, `--pm-muted` and `--pm-line` where you set them.
 *
 * @example html`<style>${formStyles}</style>`
 */
export const formStyles: Html = html.raw(FORMS_CSS);
