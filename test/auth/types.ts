// Compiled, never run: each line either type-checks or is marked as an expected error.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { Kysely } from "kysely";
import { createAuth, type Principal, type User } from "../../src/auth/index.ts";
import { field, formResource, group, invalid } from "../../src/forms/index.ts";
import { anyAuth, type CheckedContext, challenge, optionalAuth, resource } from "../../src/index.ts";

declare const db: Kysely<{ notes: { id: number } }>;
declare const anyName: string;
declare const either: "read" | "write";
declare const some: ("read" | "write")[];
declare function anyone(user: Principal): boolean;
declare function reader(user: Principal<"read">): boolean;
declare function writer(user: Principal<"write">): boolean;
declare function both(user: Principal<"read" | "write">): boolean;

const auth = createAuth({ db, sendCode: ({ user, code }) => [user.email, code.length] });

resource({
  isAuthorized: auth.require("read", "write"),
  forbidden: ({ principal }) => both(principal) && reader(principal) && writer(principal) && anyone(principal),
});
resource({ isAuthorized: auth.require(["read", "write"]), forbidden: (ctx) => both(ctx.principal) });

resource({
  isAuthorized: auth.require("read"),
  forbidden({ principal }) {
    // @ts-expect-error More are asked for than were checked.
    both(principal);
    // @ts-expect-error Another is asked for.
    writer(principal);
    if (principal.has("write")) return both(principal);
    // @ts-expect-error It is not known which of the two was checked.
    if (principal.has(either)) writer(principal);
    return principal.has(anyName) || reader(principal);
  },
});

// @ts-expect-error None was checked.
resource({ isAuthorized: auth.require(), forbidden: (ctx) => reader(ctx.principal) });
// @ts-expect-error A name that is not known until run time proves none.
resource({ isAuthorized: auth.require(anyName), forbidden: (ctx) => reader(ctx.principal) });
// @ts-expect-error Nor does a choice of names.
resource({ isAuthorized: auth.require(either), forbidden: (ctx) => reader(ctx.principal) });
// @ts-expect-error Nor does a list that may be empty.
resource({ isAuthorized: auth.require(some), forbidden: (ctx) => reader(ctx.principal) });

resource({
  isAuthorized: auth.require({ GET: "read", otherwise: ["read", "write"] }),
  forbidden({ principal }) {
    // @ts-expect-error Only what every method checks is known.
    writer(principal);
    return principal.has("write") ? both(principal) : reader(principal);
  },
});

resource({
  isAuthorized: auth.require({ GET: false, PUT: "write" }),
  forbidden({ principal }) {
    // @ts-expect-error There may be no user.
    anyone(principal);
    // @ts-expect-error A user who reads was asked for nothing.
    if (principal !== true) writer(principal);
    return principal !== true && principal.has("write") && writer(principal);
  },
});

// @ts-expect-error A principal comes only from a guard.
anyone({ id: 1, login: "bob", email: null, permissions: [], groups: [], has: () => true });
// @ts-expect-error Methods are written in capitals.
auth.require({ get: "read" });

export const withoutDisabled: User = { id: 1, login: "bob", email: null, permissions: [], groups: [] };

resource({
  isAuthorized: optionalAuth(auth.require()),
  // @ts-expect-error There may be no user.
  GET: { handle: (ctx) => ctx.principal.id },
  PUT: { isAuthorized: auth.require("write"), handle: (ctx) => writer(ctx.principal) },
});

formResource({
  form: group({ login: field.text("Login"), password: field.password("Password"), remember: field.checkbox("Stay") }),
  async action(ctx) {
    const result = await auth.signIn(ctx, ctx.input);
    // @ts-expect-error A refusal leads nowhere.
    result.next;
    return result.ok ? result.next : invalid(result.message);
  },
});

declare function robot(ctx: CheckedContext<{ id: number }>): Promise<{ robot: string } | undefined>;
declare const Empty: StandardSchemaV1<unknown, object>;
declare const Numbered: StandardSchemaV1<unknown, { id: number }>;

export const eitherGuard = resource({
  isAuthorized: anyAuth(auth.require("read"), (ctx) =>
    ctx.request.headers.has("x-key") ? { key: 1 } : challenge("Key"),
  ),
  forbidden({ principal }) {
    // @ts-expect-error It may be the other guard's.
    reader(principal);
    return "key" in principal ? principal.key > 0 : reader(principal);
  },
});

resource({
  params: Numbered,
  isAuthorized: optionalAuth(anyAuth(robot, auth.require())),
  GET: { handle: ({ principal }) => principal && ("robot" in principal ? principal.robot : principal.login) },
  // @ts-expect-error There may be no principal.
  forbidden: ({ principal }) => "robot" in principal,
});

// @ts-expect-error One guard asks for a param that nothing parses.
resource({ params: Empty, isAuthorized: anyAuth(auth.require(), robot) });
// @ts-expect-error A number neither admits nor refuses.
anyAuth(auth.require(), () => 1);

const org = resource({ params: Numbered, isAuthorized: anyAuth(auth.require("read"), robot) });
resource({
  parents: { org },
  forbidden({ principal }) {
    // @ts-expect-error A child's principal is the parent's, and so may be the other guard's.
    reader(principal);
    return "robot" in principal || reader(principal);
  },
});

// A route can be spread into another resource.
resource({ ...auth.routes["/user/:id"], cors: { origins: ["https://admin.example"] } });
