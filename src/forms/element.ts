import { type Html, html } from "../index.ts";
import { attributes, hiddenInput, NOTHING } from "./markup.ts";
import { OWN, type Sheet } from "./state.ts";

export interface ElementOptions {
  /** Where the form is sent. Default: the page's own URL. */
  action?: string | undefined;
  /** Default: `"post"`. */
  method?: "get" | "post" | undefined;
  /** The label of the button that a form gets if it has no `field.submit`. Default: "Submit". */
  submit?: string | undefined;
  /** Keeps the browser from checking, so that all errors come from the server, and at once. Default: false. */
  novalidate?: boolean | undefined;
}

function summaryOf(sheet: Sheet): Html {
  const { errors } = sheet;
  if (errors.length === 0) return NOTHING;
  const items = errors.map(({ name, message }) => {
    const caption = sheet.captionOf(name);
    if (caption === undefined) return html`<li>${message}</li>`;
    return html`<li><a href="#${name}">${caption && `${caption}: `}${message}</a></li>`;
  });
  return html`<div class="pm-summary" role="alert" tabindex="-1" autofocus>
<h2>${sheet.messages.summary(errors.length)}</h2>
<ul>${items}</ul>
</div>\n`;
}

/** The `<form>` around a form's fields. */
export function formElement(sheet: Sheet, fields: Html, options: ElementOptions, version: string | undefined): Html {
  const { action, method = "post", novalidate, submit = sheet.messages.submit } = options;
  const enctype = sheet.hasFiles && "multipart/form-data";
  const content = [
    // Enter presses a form's first submit button, which must not be one that adds or removes a row.
    sheet.hasRows && html`<button type="submit"${attributes({ ...sheet.firstButton })} hidden>${submit}</button>\n`,
    version !== undefined && hiddenInput(OWN.version, version),
    summaryOf(sheet),
    fields,
    !sheet.firstButton && html`<div class="pm-buttons"><button type="submit">${submit}</button></div>\n`,
  ];
  const own = attributes({ method, action, enctype, "accept-charset": "utf-8", novalidate });
  return html`<form class="pm-form"${own}>\n${content}</form>`;
}
