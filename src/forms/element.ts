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

/** The `<form>` around a form's fields. */
export function formElement(
  state: FormState,
  fields: Html,
  options: ElementOptions,
  version: string | undefined,
): Html {
  const { action, method = "post", novalidate, submit = state.messages.submit } = options;
  const enctype = state.hasFiles && "multipart/form-data";
  const content = [
    // Enter presses a form's first submit button, which must not be one that adds or removes a row.
    state.hasRows && html`<button type="submit"${attributes({ ...state.firstButton })} hidden>${submit}</button>\n`,
    version !== undefined && hiddenInput(RESERVED.version, version),
    summaryOf(state),
    fields,
    !state.firstButton && html`<div class="pm-buttons"><button type="submit">${submit}</button></div>\n`,
  ];
  const own = attributes({ method, action, enctype, "accept-charset": "utf-8", novalidate });
  return html`<form class="pm-form"${own}>\n${content}</form>`;
}
