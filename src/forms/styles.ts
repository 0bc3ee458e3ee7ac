import { type Html, html } from "../index.ts";

/**
 * CSS for forms, in light and dark. It is in a cascade layer, so any rule of yours wins, and it takes its colours from
 * `--pm-accent`, `--pm-on-accent`, `--pm-error`, `--pm-muted` and `--pm-line` where you set them.
 *
 * @example html`<style>${formStyles}</style>`
 */
export const formStyles: Html = html`@layer pointsman {
.pm-form {
  --_accent: var(--pm-accent, light-dark(#1d5bb8, #8ab8ff));
  --_error: var(--pm-error, light-dark(#b3261e, #ff9d94));
  --_muted: var(--pm-muted, light-dark(#555c66, #aab1bb));
  --_line: var(--pm-line, light-dark(#7d8590, #7f8792));
  accent-color: var(--_accent);
  overflow-wrap: anywhere;
}
.pm-form * { box-sizing: border-box }
.pm-form :focus-visible { outline: 2px solid var(--_accent); outline-offset: 2px }
.pm-form [id] { scroll-margin-top: 6rem }
.pm-form fieldset { min-width: 0; margin: 0 0 1.25rem; padding: 0; border: 0 }
.pm-form fieldset > :is(fieldset, .pm-field):last-child { margin-bottom: 0 }
.pm-form legend { padding: 0; font-weight: 600 }
.pm-form :is(.pm-group, .pm-repeat) > legend { padding: 0.75rem 0 0.5rem; font-size: 1.25em }
.pm-form :is(.pm-group, .pm-repeat) > :is(.pm-hint, .pm-error) { margin-bottom: 0.75rem }
.pm-form .pm-row {
  margin-bottom: 1rem; padding: 0.5rem 1rem 1rem; border-radius: 0.5rem;
  border: 1px solid color-mix(in srgb, var(--_line) 45%, transparent);
}
.pm-row > legend { margin-inline: -0.4rem; padding-inline: 0.4rem; color: var(--_muted) }
.pm-field { margin-bottom: 1.25rem }
.pm-field > label { display: block; font-weight: 600 }
.pm-optional, .pm-hint, .pm-note { color: var(--_muted); font-weight: 400 }
.pm-hint, .pm-note, .pm-error { font-size: 0.94em }
.pm-note {
  margin-block: 0.35rem; padding: 0.4rem 0.65rem; white-space: pre-wrap; border-radius: 0.4rem;
  background: color-mix(in srgb, var(--_accent) 10%, transparent);
}
.pm-error { color: var(--_error); font-weight: 600 }
.pm-error p { margin: 0 }
.pm-form .pm-invalid { padding-inline-start: 0.9rem; border-inline-start: 3px solid var(--_error) }
.pm-form .pm-invalid > legend { float: inline-start; width: 100% }
.pm-form .pm-invalid > legend + * { clear: both }
.pm-field > :is(input, select, textarea) {
  display: block; width: 100%; margin-top: 0.35rem; padding: 0.5rem 0.65rem; font: inherit;
  color: inherit; background: Canvas; border: 1px solid var(--_line); border-radius: 0.4rem;
}
.pm-field > :is([type="number"], [type="date"], [type="time"], [type="datetime-local"]) { max-width: 16rem }
.pm-field > textarea { resize: vertical }
.pm-field > [type="file"] { border-style: dashed }
.pm-field > [aria-invalid="true"] { border-color: var(--_error) }
.pm-choice { display: flex; gap: 0.6rem; margin-top: 0.35rem }
.pm-choice input { flex: none; width: 1.15rem; height: 1.15rem; margin: 0.2rem 0 0 }
.pm-buttons { display: flex; flex-wrap: wrap; gap: 0.75rem; margin-top: 1.75rem }
.pm-form button, .pm-form ::file-selector-button {
  padding: 0.55rem 1.2rem; font: inherit; font-weight: 600; cursor: pointer;
  color: var(--_accent); background: none; border: 1px solid var(--_accent); border-radius: 0.4rem;
}
.pm-form .pm-minor, .pm-form ::file-selector-button { padding: 0.3rem 0.8rem; font-size: 0.94em }
.pm-form ::file-selector-button { margin-inline-end: 0.75rem }
.pm-form button:hover { filter: brightness(1.15) }
.pm-buttons button:first-child { color: var(--pm-on-accent, light-dark(#fff, #10151c)); background: var(--_accent) }
.pm-summary {
  margin-bottom: 1.75rem; padding: 1rem 1.25rem; border: 2px solid var(--_error); border-radius: 0.5rem;
  background: color-mix(in srgb, var(--_error) 6%, transparent);
}
.pm-form .pm-summary:focus-visible { outline-color: var(--_error); outline-offset: 0 }
.pm-summary h2 { margin: 0 0 0.4rem; font-size: 1.15em }
.pm-summary ul { margin: 0; padding-inline-start: 1.2rem }
.pm-summary a { color: var(--_error) }
}
`;
