import { createHash } from "node:crypto";
import { type Html, html } from "../index.ts";
import { attributes, hiddenInput } from "./markup.ts";
import { type FormState, RESERVED } from "./state.ts";
import { summaryOf } from "./summary.ts";

export interface ElementOptions {
  /** Where the form is sent. Default: the page's own URL. */
  action?: string | undefined;
  /** Default: `"post"`. */
  method?: "get" | "post" | undefined;
  /** The label of the button that a form gets if it has no `field.submit`. Default: "Submit". */
  submit?: string | undefined;
  /** Turns off the browser's own validation, so that the server shows all errors together. Default: false. */
  novalidate?: boolean | undefined;
}

/** What a resource's page sends back beside its fields. */
export interface Carried {
  readonly version?: string | undefined;
  readonly token?: string | undefined;
}

/**
 * After Back, a browser may fetch the page again and put the old typing into it, beside the new version. It does so only
 * in a form that it knows again, by the form's name or by those of its first controls. So each version has its own.
 */
function nameOfVersion(version: string): string {
  return `${RESERVED.version}-${createHash("sha256").update(version).digest("hex").slice(0, 16)}`;
}

/** The `<form>` around a form's fields. */
export function formElement(state: FormState, fields: Html, options: ElementOptions, carried: Carried): Html {
  const { version, token } = carried;
  const { defaultButton: button, secrets } = state;
  const name = version === undefined ? undefined : nameOfVersion(version);
  const { action, method = "post", novalidate, submit = state.messages.submit } = options;
  const enctype = state.hasFiles && "multipart/form-data";
  const content = [
    name !== undefined && hiddenInput(name, "", { disabled: true }),
    // Enter presses a form's first submit button, which must be the default one, and never one that changes rows.
    (state.hasRows || button?.wasPressed) &&
      html`<button type="submit"${attributes({ name: button?.name, value: button?.value })} hidden>${submit}</button>\n`,
    version !== undefined && hiddenInput(RESERVED.version, version),
    token !== undefined && hiddenInput(RESERVED.token, token),
    token !== undefined && secrets.length > 0 && hiddenInput(RESERVED.secrets, secrets.join(" ")),
    summaryOf(state),
    fields,
    !button && html`<div class="pm-buttons"><button type="submit">${submit}</button></div>\n`,
  ];
  const own = attributes({ method, action, enctype, "accept-charset": "utf-8", novalidate, name });
  return html`<form class="pm-form"${own}>\n${content}</form>`;
}
