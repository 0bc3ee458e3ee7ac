import { type Html, html } from "../index.ts";
import { type Blueprint, type BoundForm, memberOf, readInto, type Scope } from "./bound-form.ts";
import { blueprintOf, type FillOf, type Form, makeForm, type NeedsOf, type Typed, type ValueOf } from "./form.ts";
import { fieldset, isHtml } from "./markup.ts";
import { checkLabel, checkName, checkOptions } from "./option-checks.ts";
import { nameUnder } from "./state.ts";

type Members = Readonly<Record<string, Typed | Html>>;

/** Expanded, so that an editor shows the object's keys rather than how its type was built. */
type Plain<Shape> = { [Key in keyof Shape]: Shape[Key] } & {};
type Forms<Given> = { [Key in keyof Given as Given[Key] extends Typed ? Key : never]: Extract<Given[Key], Typed> };

type Group<Given> = Form<
  Plain<{ -readonly [Key in keyof Forms<Given>]: ValueOf<Extract<Forms<Given>[Key], Typed>> }>,
  Plain<{ [Key in keyof Forms<Given>]?: FillOf<Extract<Forms<Given>[Key], Typed>> | null | undefined }>,
  NeedsOf<Extract<Given[keyof Given], Typed>>
>;

interface GroupOptions {
  /** Shown under the legend. */
  hint?: string | Html;
}

function bindGroup(
  scope: Scope,
  members: [string, Blueprint | Html][],
  legend?: string,
  hint?: string | Html,
): BoundForm {
  const { state, name, sent, value, isRoot } = scope;
  const within = legend === undefined || isRoot ? scope.within : [...scope.within, legend];
  state.register(name, legend ?? "", isRoot ? undefined : scope.within);
  const boundMembers = new Map<string, BoundForm>();
  for (const [key, member] of members) {
    if (isHtml(member)) continue;
    const own = { name: nameUnder(name, key), sent: sent?.child(key), value: memberOf(value, key) };
    // With no legend to say that the group is optional, its members say so.
    const isOptional = scope.isOptional && legend === undefined;
    boundMembers.set(key, member.bind({ ...scope, ...own, within, isRoot: false, isOptional }));
  }
  return {
    isBlank: [...boundMembers.values()].every((bound) => bound.isBlank),
    read: () => readInto({}, boundMembers),
    content: () => Array.from(boundMembers.values(), (bound) => bound.content()),
    render() {
      const views = members.map(
        ([key, member]) => [key, boundMembers.get(key)?.render().whole ?? (member as Html)] as const,
      );
      const control = html`${views.map(([, view]) => view)}`;
      return { ...fieldset(scope, "pm-group", control, { legend, hint }), members: Object.fromEntries(views) };
    },
  };
}

/**
 * Combines fields into one form, whose value is an object with the same keys. A member that is an `html` template is
 * only displayed, and adds nothing to the value.
 *
 * @example group({ name: field.text("Name"), rule: html`<hr>`, age: field.number("Age").optional() })
 */
export function group<Given extends Members>(members: Given): Group<Given>;
/** A group in a fieldset, under a legend. */
export function group<Given extends Members>(legend: string, members: Given, options?: GroupOptions): Group<Given>;
export function group(first: string | Members, second?: Members, options: GroupOptions = {}): Typed {
  const [legend, given] = typeof first === "string" ? [first, second] : [undefined, first];
  if (legend !== undefined) checkLabel(legend);
  if (typeof given !== "object" || given === null || Array.isArray(given) || (legend === undefined && second)) {
    throw new TypeError(
      'group takes an object of fields, with an optional legend before it: group("Address", { city: … }).',
    );
  }
  checkOptions("group", options, ["hint"]);
  const members = Object.entries(given).map(([key, member]): [string, Blueprint | Html] => {
    checkName("group", key);
    return [key, isHtml(member) ? member : blueprintOf(`The member "${key}" of a group`, member)];
  });
  return makeForm({ isGroup: true, bind: (scope) => bindGroup(scope, members, legend, options.hint) });
}
