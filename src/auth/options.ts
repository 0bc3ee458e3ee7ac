import type { Kysely } from "kysely";
import type { User } from "./principal.ts";
import { anything, boolean, type Infer, integer, object, optional, parseOrThrow } from "./schema.ts";
import { LONGEST_SECRET } from "./shapes.ts";

/** A single-use code that the app is to deliver. */
export interface CodeMessage {
  readonly user: Pick<User, "id" | "login" | "email">;
  readonly code: string;
  /** Whether it is for `signin/code` or for `restore`. It works only there. */
  readonly purpose: "signin" | "restore";
  readonly expires: Date;
}

/** What `createAuth` takes. Times are in seconds. */
export interface AuthOptions<Database = unknown> {
  /** A Kysely instance on SQLite or PostgreSQL. It stays yours to destroy. Our tables' names start with `auth_`. */
  db: Kysely<Database>;
  /** Delivers a code, by mail for instance. The response does not wait for it. Without it, asking for a code is 501. */
  sendCode?: (message: CodeMessage) => unknown;
  /** Lets anyone sign up, with no permission or group. Default: `false`. */
  openSignup?: boolean;
  /** How long a token lasts where the request has no `expire`. Default: a day. */
  tokenLifetime?: number;
  /** The cap on `expire` and on `tokenLifetime`. Default: 30 days. */
  maxTokenLifetime?: number;
  /** How long a sent code lasts. Default: 10 minutes. */
  codeLifetime?: number;
  /** How long an emergency code lasts. Default: 365 days. */
  emergencyCodeLifetime?: number;
  /** The fewest characters in a password that is set through a route. Default: 8. */
  minPasswordLength?: number;
  /** scrypt's N is 2 to this power. Default: 17, as OWASP advises, which takes 128 MiB. Lower it only in tests. */
  scryptCost?: number;
  /** How many passwords are hashed at once. Default: 2, which leaves half of Node's thread pool free. */
  hashConcurrency?: number;
  /** How many tries are allowed in a burst. They come back evenly over the window. */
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

const DAY = 86_400;
const Seconds = integer(1, 36_500 * DAY);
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

const Settings = object(
  {
    openSignup: optional(boolean, false),
    tokenLifetime: optional(Seconds, DAY),
    maxTokenLifetime: optional(Seconds, 30 * DAY),
    codeLifetime: optional(Seconds, 600),
    emergencyCodeLifetime: optional(Seconds, 365 * DAY),
    minPasswordLength: optional(integer(1, LONGEST_SECRET), 8),
    scryptCost: optional(integer(1, 20), 17),
    hashConcurrency: optional(Count, 2),
    throttle: optional(ThrottleRules, parseOrThrow(ThrottleRules, {}, "throttle")),
    db: anything,
    sendCode: anything,
  },
  { strict: true, suggest: true },
);

export type Settings = Omit<Infer<typeof Settings>, "db" | "sendCode"> & Pick<AuthOptions, "db" | "sendCode">;

export function readOptions(options: unknown): Settings {
  const settings = parseOrThrow(Settings, options, "createAuth") as Settings;
  const { db, sendCode } = settings;
  if (typeof db?.withoutPlugins !== "function" || db.isTransaction) {
    throw new TypeError("createAuth: db: Give a Kysely instance, as in new Kysely({ dialect }), and no transaction.");
  }
  if (!["undefined", "function"].includes(typeof sendCode))
    throw new TypeError("createAuth: sendCode: Give a function.");
  return settings;
}
