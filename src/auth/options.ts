import type { Kysely } from "kysely";
import type { Awaitable } from "../base/eventual.ts";
import type { AuthEvent } from "./events.ts";
import { localPath } from "./paths.ts";
import type { User } from "./principal.ts";
import {
  anything,
  boolean,
  callback,
  type Infer,
  integer,
  list,
  matching,
  object,
  optional,
  parseOrThrow,
  refine,
  text,
} from "./schema.ts";
import { DAY, LONGEST_SECRET, Seconds } from "./shapes.ts";

/** A single-use code that the app must deliver to the user. */
export interface CodeMessage {
  readonly user: Pick<User, "id" | "login" | "email">;
  readonly code: string;
  /** Whether it is for signing in or for resetting the password. It works only for that. */
  readonly purpose: "signin" | "restore";
  readonly expires: Date;
}

/** The user whose new password is being checked. One who is signing up has no `id` yet. */
export type PasswordOwner = Pick<User, "login" | "email"> & { readonly id?: number };

/** What `createAuth` takes. Times are in seconds. */
export interface AuthOptions<Database = unknown> {
  /** A Kysely instance on SQLite or PostgreSQL. Closing it is up to you. The tables' names start with `auth_`. */
  db: Kysely<Database>;
  /** Turns on cookie sessions, for browsers. Default: off. */
  session?: {
    /** The path of your sign-in page, such as `"/sign-in"`. Guards redirect browsers to it. Without it they get 401. */
    signInPage?: string;
    /** A session ends when it has not been used for this long. Default: `tokenLifetime`. */
    idleLifetime?: number;
    /** A session ends this long after signing in, even if it is in use. Default: `absoluteTokenLifetime`, or 30 days. */
    absoluteLifetime?: number;
    /** Over HTTPS, `__Host-` is put before it. Default: `"pm_session"`. */
    cookieName?: string;
    /** Other origins whose pages may write with the cookie, such as `"https://app.example.com"`. Default: none. */
    trustedOrigins?: readonly string[];
  };
  /** Delivers a code, by email for instance. The response does not wait for it. Without it, asking for a code is 501. */
  sendCode?: (message: CodeMessage) => unknown;
  /** Your own rules for a new password. Return a message or `false` to refuse it, and `true` or nothing to accept it. */
  checkPassword?: (password: string, user: PasswordOwner) => Awaitable<string | boolean | null | undefined | void>;
  /** Called after each sign-in, failed attempt and change, for an audit log. The response does not wait for it. */
  onEvent?: (event: AuthEvent) => unknown;
  /** Lets anyone sign up, with no permission or group. Default: `false`. */
  openSignup?: boolean;
  /** How long a token lasts if the request has no `expire`. Default: a day. */
  tokenLifetime?: number;
  /** The upper limit for `expire` and for `tokenLifetime`. Default: 30 days. */
  maxTokenLifetime?: number;
  /** A token ends this long after signing in, however often `touch` extends it. Default: no limit. */
  absoluteTokenLifetime?: number;
  /** How long a code that goes to `sendCode` lasts. Default: 10 minutes. */
  codeLifetime?: number;
  /** How long an emergency code lasts. Default: 365 days. */
  emergencyCodeLifetime?: number;
  /** The fewest characters in a new password. It does not apply to `createUser`. Default: 8. */
  minPasswordLength?: number;
  /** scrypt's N is 2 to this power. Default: 17, as OWASP advises, which takes 128 MiB. Lower it only in tests. */
  scryptCost?: number;
  /** How many passwords are hashed at once. Default: 2, which leaves half of Node's thread pool free. */
  hashConcurrency?: number;
  /** How many attempts are allowed in a burst. The allowance refills evenly over `window`. */
  throttle?: {
    /** Default: 15 minutes. */
    window?: number;
    /** Wrong passwords, and likewise wrong codes, for one account from one address. Default: 10. */
    failures?: number;
    /** Codes sent to one account at the request of one address. Default: 5. */
    codes?: number;
    /** Open sign-ups from one address. Default: 30. */
    signups?: number;
    /** One address may have this many times `failures` and `codes`, over all accounts. Default: 6. */
    addressFactor?: number;
  };
}

const Count = integer(1);

const ThrottleRules = object(
  {
    window: optional(Seconds, 900),
    failures: optional(Count, 10),
    codes: optional(Count, 5),
    signups: optional(Count, 30),
    addressFactor: optional(Count, 6),
  },
  { strict: true, suggest: true },
);

const isLocal = (path: string): boolean => localPath(path) !== undefined;
const isOrigin = (origin: string): boolean =>
  URL.canParse(origin) && new URL(origin).origin === origin && !origin.includes("*");

const SessionRules = object(
  {
    signInPage: optional(refine(text(1, 1000), isLocal, 'Give a path on this site, such as "/sign-in".', {})),
    idleLifetime: optional(Seconds),
    absoluteLifetime: optional(Seconds),
    cookieName: optional(
      matching(
        text(1, 100),
        "^[A-Za-z][\\w.-]*$",
        'Start with a letter, and use only letters, digits, "_", "." and "-".',
      ),
      "pm_session",
    ),
    trustedOrigins: optional(
      list(
        refine(
          text(1, 1000),
          isOrigin,
          'Give origins such as "https://app.example.com", with no path or wildcard.',
          {},
        ),
      ),
      [],
    ),
  },
  { strict: true, suggest: true },
);

const Options = object(
  {
    session: optional(SessionRules),
    openSignup: optional(boolean, false),
    tokenLifetime: optional(Seconds, DAY),
    maxTokenLifetime: optional(Seconds, 30 * DAY),
    absoluteTokenLifetime: optional(Seconds),
    codeLifetime: optional(Seconds, 600),
    emergencyCodeLifetime: optional(Seconds, 365 * DAY),
    minPasswordLength: optional(integer(1, LONGEST_SECRET), 8),
    scryptCost: optional(integer(1, 20), 17),
    hashConcurrency: optional(Count, 2),
    throttle: optional(ThrottleRules, parseOrThrow(ThrottleRules, {}, "throttle")),
    db: anything,
    sendCode: callback<AuthOptions["sendCode"]>(),
    checkPassword: callback<AuthOptions["checkPassword"]>(),
    onEvent: callback<AuthOptions["onEvent"]>(),
  },
  { strict: true, suggest: true },
);

export type SessionSettings = Infer<typeof SessionRules> & { idleLifetime: number; absoluteLifetime: number };

export interface Settings extends Omit<Infer<typeof Options>, "db" | "session"> {
  db: Kysely<unknown>;
  session: SessionSettings | undefined;
}

export function readOptions(options: unknown): Settings {
  const { session, ...settings } = parseOrThrow(Options, options, "createAuth");
  const db = settings.db as Kysely<unknown> | undefined;
  if (typeof db?.withoutPlugins !== "function" || db.isTransaction) {
    throw new TypeError("createAuth: db: Give a Kysely instance, as in new Kysely({ dialect }), and no transaction.");
  }
  return {
    ...settings,
    db,
    session: session && {
      ...session,
      idleLifetime: session.idleLifetime ?? Math.min(settings.tokenLifetime, settings.maxTokenLifetime),
      absoluteLifetime: session.absoluteLifetime ?? settings.absoluteTokenLifetime ?? 30 * DAY,
    },
  };
}
