import type { Awaitable } from "../base/eventual.ts";
import { ALWAYS_ANSWERS, AMENDS_DEFAULTS } from "../base/marks.ts";
import {
  type CheckedContext,
  type Definition,
  type EntityContext,
  type Html,
  type InputContext,
  type Reply,
  type Resource,
  resource,
  werrorWith,
} from "../index.ts";
import type { Added, Data, EntityOf, LineageOf, ParamsIn, Who } from "../internal.ts";
import { amendForPage } from "./defaults.ts";
import { admitUpload } from "./drafts.ts";
import { blueprintOf, type NameIn, type Typed } from "./form.ts";
import type { DecimalMark, Messages } from "./messages.ts";
import { checkName } from "./option-checks.ts";
import { isCrossSite, readOrigins } from "./origins.ts";
import { type Page, showPage, submitPage } from "./page.ts";
import type { Invalid } from "./validation.ts";
import { validatorsOf, versionOf } from "./versions.ts";
import { builtInWording, withMessages } from "./wording.ts";

/** The entries that the form answers, or that have no meaning for a page that takes only GET and POST. */
const TAKEN = [
  "allowedMethods",
  "contentTypesProvided",
  "contentTypesAccepted",
  "patchTypesAccepted",
  "postAction",
  "allowMissingPost",
  "deleteResource",
  "input",
  "patchInput",
  "output",
  "postOutput",
] as const;

type None = false | null | undefined | void;
type FormSetting<Ctx, Value> = Value | ((ctx: Ctx) => Awaitable<Value>);

interface FormEntries<Ctx, Value, Fill> {
  /** The form. Give a function where its labels or choices depend on the request. */
  form: FormSetting<Ctx, Typed<Value, Fill, NoInfer<Ctx>>>;
  /**
   * The value that GET fills the form with, as on an edit page.
   * @defaultValue each field's `initial`
   */
  value?: FormSetting<Ctx, NoInfer<Fill> | null | undefined>;
  /**
   * Runs when the form is valid, with its value as `ctx.input`. Return a URL to redirect to it (303), nothing to
   * redirect to this page, `invalid(…)` to show the form again with errors (422), or a reply such as `ok(page)`.
   */
  action: (
    ctx: Ctx & { readonly input: NoInfer<Value> },
  ) => Awaitable<string | URL | Reply | Invalid<NameIn<NoInfer<Fill>>> | undefined | void>;
  /**
   * Whether the valid value in `ctx.input` conflicts with what is saved. If so, the form is shown again with 409.
   * @defaultValue `false`
   */
  isConflict?: boolean | ((ctx: Ctx & { readonly input: NoInfer<Value> }) => unknown);
  /**
   * The title and heading of the built-in page. When the form has errors, the title starts with "Error: ".
   * @defaultValue `"Form"`
   */
  title?: FormSetting<Ctx, string>;
  /**
   * Puts the `<form>` in a page of your own. If the form has errors, `ctx.response.status` is 400 or more: say so in the
   * page's `<title>`.
   * @defaultValue a plain page, with `title` and `formStyles`
   */
  page?: (form: Html, ctx: Ctx) => Awaitable<Html>;
  /**
   * The label of the button that a form gets if it has no `field.submit`.
   * @defaultValue `"Submit"`
   */
  submit?: FormSetting<Ctx, string>;
  /**
   * Replaces or translates the built-in messages.
   * @defaultValue English
   */
  messages?: FormSetting<Ctx, Partial<Messages> | undefined>;
  /**
   * The decimal mark that numbers are shown with, and expected to have.
   * @defaultValue `"."`
   */
  decimalMark?: FormSetting<Ctx, DecimalMark | undefined>;
  /**
   * Added to the start of every name and id.
   * @defaultValue none
   */
  prefix?: string;
  /**
   * Turns off the browser's own validation, so that the server shows all errors together.
   * @defaultValue `false`
   */
  novalidate?: boolean;
  /**
   * Other origins whose pages may post here, such as `"https://www.example.com"`. The rest get 403.
   * @defaultValue `[]`
   */
  trustedOrigins?: readonly string[];
}

/** The argument of `formResource`: a resource's usual callbacks, and the form's options. Its types are inferred. */
export interface FormDefinition<
  Value,
  Fill = Value,
  Params = CheckedContext["params"],
  Query = CheckedContext["query"],
  Headers = CheckedContext["headers"],
  Auth = object | true,
  Found = unknown,
  Up = unknown,
> extends Omit<
      Definition<Params, Query, Headers, Auth, Found, unknown, unknown, Up>,
      (typeof TAKEN)[number] | "isConflict"
    >,
    FormEntries<
      EntityContext<ParamsIn<Params, Up>, Query, Headers, Who<Auth, Up>, EntityOf<Found>> & Added<Up>,
      Value,
      Fill
    > {}

const RESPONSES = {
  200: "A row has been added or removed. The page shows the form again.",
  303: "The form was valid, and has been processed.",
  403: "The form was sent from another site.",
  409: "The form is out of date. The page shows it again.",
  422: "The form has errors. The page shows them.",
};

function checkPage(page: Page, usual: Definition): void {
  const taken = TAKEN.find((key) => usual[key] !== undefined);
  if (taken !== undefined) throw new TypeError(`${taken}: formResource sets this itself. Leave it out.`);
  if (typeof page.form !== "function") blueprintOf("form", page.form);
  if (typeof page.action !== "function")
    throw new TypeError("action: Give a function. It gets the form's value as ctx.input.");
  if (!["undefined", "function"].includes(typeof page.page)) throw new TypeError("page: Give a function.");
  if (typeof page.messages === "object") withMessages(builtInWording(), page.messages as Messages);
  if (typeof page.decimalMark !== "function") builtInWording(page.decimalMark as DecimalMark | undefined);
  if (page.prefix !== undefined) checkName("prefix", page.prefix);
}

/**
 * A form's whole page as one resource. GET shows the form. An invalid POST is 422 with what was typed, and a valid one
 * runs `action` once, however often it is sent, and redirects with 303. With `generateETag` or `lastModified` it is an edit form: a POST gets 409 if
 * the entity has changed since the page was loaded.
 *
 * @example
 * const newNote = formResource({
 *   title: "New note",
 *   form: group({ title: field.text("Title"), text: field.textarea("Text") }),
 *   action: (ctx) => `/notes/${notes.create(ctx.input).id}`,
 * });
 */
export function formResource<
  Value,
  Fill,
  Params = CheckedContext["params"],
  Query = CheckedContext["query"],
  Headers = CheckedContext["headers"],
  Auth extends Awaitable<object | boolean | string | None> = object | true,
  Found = unknown,
  Tree = unknown,
>(
  definition: FormDefinition<Value, Fill, Params, Query, Headers, Auth, Found, LineageOf<Tree, unknown>> &
    Data<Tree, "parents" | "params" | "isAuthorized">,
): Resource {
  const {
    form,
    value,
    action,
    isConflict,
    title,
    page,
    submit,
    messages,
    decimalMark,
    prefix,
    novalidate,
    trustedOrigins,
    ...usual
  } = definition as unknown as FormDefinition<unknown>;
  const runsOnce = usual.idempotency !== false;
  const shown = { form, value, title, page, submit, messages, decimalMark, prefix, novalidate };
  const own: Page = { ...shown, action, isConflict, runsOnce };
  checkPage(own, usual);
  const trusted = readOrigins(trustedOrigins ?? []);
  const validators = validatorsOf(usual);
  const acceptors = {
    "application/x-www-form-urlencoded, multipart/form-data": async (ctx: InputContext) =>
      submitPage(own, ctx, await versionOf(validators, ctx)),
  };
  function admit(ctx: CheckedContext): typeof acceptors {
    if (isCrossSite(ctx.request, trusted)) werrorWith(403, "This form cannot be sent from another site.");
    admitUpload(ctx);
    return acceptors;
  }
  const { docs } = usual;
  return resource({
    ...usual,
    ...validators,
    docs: {
      ...docs,
      POST: { success: [200, 303], ...docs?.POST, responses: { ...RESPONSES, ...docs?.POST?.responses } },
    },
    allowedMethods: ["GET", "POST"],
    // A form trusts `trustedOrigins`, and not the origins that `cors` names.
    sameOrigin: false,
    contentTypesProvided: { "text/html": async (ctx) => showPage(own, ctx, await versionOf(validators, ctx)) },
    // This is asked before any upload, as `forbidden` is, but that would displace the guard in the app's `defaults`.
    contentTypesAccepted: Object.assign(admit, { [ALWAYS_ANSWERS]: acceptors }),
    ...{ [AMENDS_DEFAULTS]: (merged: Definition) => amendForPage(merged, usual, { messages, trusted }) },
  });
}
