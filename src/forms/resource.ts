import type { Awaitable } from "../base/eventual.ts";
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
import { blueprintOf, type NameIn, type Typed } from "./form.ts";
import type { Messages } from "./messages.ts";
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

type PageContext<Params, Query, Headers, Auth, Found> = EntityContext<
  Params,
  Query,
  Headers,
  Exclude<Awaited<Auth>, None | string>,
  Exclude<Awaited<Found>, None>
>;

interface FormEntries<Ctx, Value, Fill> {
  /** The form. Give a function where its labels or choices depend on the request. */
  form: FormSetting<Ctx, Typed<Value, Fill, NoInfer<Ctx>>>;
  /**
   * What GET fills the form from.
   * @defaultValue each field's `initial`
   */
  value?: FormSetting<Ctx, NoInfer<Fill> | null | undefined>;
  /**
   * Acts on a valid form, whose value is `ctx.input`. A URI: 303 to it. Nothing: 303 to this page. `invalid(…)`: 422,
   * with those errors. A reply is sent as it is.
   */
  action: (
    ctx: Ctx & { readonly input: NoInfer<Value> },
  ) => Awaitable<string | URL | Reply | Invalid<NameIn<NoInfer<Fill>>> | undefined | void>;
  /**
   * Whether a valid form conflicts with the current state, given `ctx.input`. True: 409, with what was typed.
   * @defaultValue `false`
   */
  isConflict?: boolean | ((ctx: Ctx & { readonly input: NoInfer<Value> }) => unknown);
  /**
   * The title and heading of the built-in page.
   * @defaultValue `"Form"`
   */
  title?: FormSetting<Ctx, string>;
  /**
   * Puts the `<form>` in a page of your own. When it is shown again, `ctx.response.status` is 200, 409 or 422.
   * @defaultValue a plain page, with `title` and `formStyles`
   */
  page?: (form: Html, ctx: Ctx) => Awaitable<Html>;
  /**
   * The label of the button that a form gets if it has no `field.submit`.
   * @defaultValue `"Submit"`
   */
  submit?: FormSetting<Ctx, string>;
  /**
   * Replaces or translates the built-in words.
   * @defaultValue English
   */
  messages?: FormSetting<Ctx, Partial<Messages> | undefined>;
  /**
   * Goes before every name and id.
   * @defaultValue none
   */
  prefix?: string;
  /**
   * Keeps the browser from checking, so that all errors come from the server, and at once.
   * @defaultValue `false`
   */
  novalidate?: boolean;
  /**
   * Other origins whose pages may post here, such as `"https://www.example.com"`. Any other: 403.
   * @defaultValue `[]`
   */
  trustedOrigins?: readonly string[];
}

/** A form's page: the usual entries of a resource, and then the form's own. The type parameters are inferred. */
export interface FormDefinition<
  Value,
  Fill = Value,
  Params = CheckedContext["params"],
  Query = CheckedContext["query"],
  Headers = CheckedContext["headers"],
  Auth = object | true,
  Found = unknown,
> extends Omit<Definition<Params, Query, Headers, Auth, Found>, (typeof TAKEN)[number] | "isConflict">,
    FormEntries<PageContext<Params, Query, Headers, Auth, Found>, Value, Fill> {}

const RESPONSES = {
  200: "A row has been added or removed. The page shows the form again.",
  303: "The form was valid, and has been acted on.",
  403: "The form was sent from another site.",
  409: "The form is out of date. The page shows it again.",
  422: "The form has errors. The page shows them.",
};

function checkPage(page: Page, usual: Definition): void {
  const taken = TAKEN.find((key) => usual[key] !== undefined);
  if (taken !== undefined) throw new TypeError(`${taken}: formResource sees to this itself. Leave it out.`);
  if (typeof page.form !== "function") blueprintOf("form", page.form);
  if (typeof page.action !== "function") throw new TypeError("action: Give a function that acts on ctx.input.");
  if (!["undefined", "function"].includes(typeof page.page)) throw new TypeError("page: Give a function.");
  if (typeof page.messages === "object") withMessages(builtInWording(), page.messages as Messages);
  if (page.prefix !== undefined) checkName("prefix", page.prefix);
}

/**
 * A form's whole page as one resource. GET shows the form. An invalid POST is 422 with what was typed, and a valid one
 * runs `action` and gives 303. With `generateETag` or `lastModified` it is an edit form, and a stale POST is 409.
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
>(definition: FormDefinition<Value, Fill, Params, Query, Headers, Auth, Found>): Resource {
  const {
    form,
    value,
    action,
    isConflict,
    title,
    page,
    submit,
    messages,
    prefix,
    novalidate,
    trustedOrigins,
    ...usual
  } = definition as unknown as FormDefinition<unknown>;
  const own: Page = { form, value, action, isConflict, title, page, submit, messages, prefix, novalidate };
  checkPage(own, usual);
  const trusted = readOrigins(trustedOrigins ?? []);
  const validators = validatorsOf(usual);
  const acceptors = {
    "application/x-www-form-urlencoded, multipart/form-data": async (ctx: InputContext) =>
      submitPage(own, ctx, await versionOf(validators, ctx)),
  };
  const { docs } = usual;
  return resource({
    ...usual,
    ...validators,
    docs: {
      ...docs,
      POST: { success: [200, 303], ...docs?.POST, responses: { ...RESPONSES, ...docs?.POST?.responses } },
    },
    allowedMethods: ["GET", "POST"],
    contentTypesProvided: { "text/html": async (ctx) => showPage(own, ctx, await versionOf(validators, ctx)) },
    // This is asked before any upload, as `forbidden` is, but that would displace the guard in the app's `defaults`.
    contentTypesAccepted: ({ request }) =>
      isCrossSite(request, trusted) ? werrorWith(403, "This form cannot be sent from another site.") : acceptors,
  });
}
