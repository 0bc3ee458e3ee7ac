import { randomBytes } from "node:crypto";
import { errors, jwtVerify, SignJWT } from "jose";
import { type Challenge, type Context, challenge, type Docs, optionalAuth } from "pointsman";
import { z } from "zod";
import { one, run } from "./database.ts";
import { type StoredUser, userById } from "./user-store.ts";

export type Session = StoredUser & { token: string };

// The key is made at the first start and kept in the database, so that tokens outlive a restart.
run("INSERT OR IGNORE INTO keys VALUES ('tokens', :hex)", { hex: randomBytes(32).toString("hex") });
const KEY = Buffer.from(one(z.object({ hex: z.string() }), "SELECT hex FROM keys WHERE name = 'tokens'").hex, "hex");

/** A token names its user by id, so it lasts its week whatever they change: RealWorld's clients expect that. */
export async function signIn(user: StoredUser): Promise<Session> {
  const claims = new SignJWT().setProtectedHeader({ alg: "HS256" }).setSubject(String(user.id)).setExpirationTime("7d");
  return { ...user, token: await claims.sign(KEY) };
}

async function sessionOf(token: string): Promise<Session | undefined> {
  try {
    const { payload } = await jwtVerify(token, KEY, { algorithms: ["HS256"], requiredClaims: ["sub", "exp"] });
    const user = userById(Number(payload.sub));
    return user && { ...user, token };
  } catch (error) {
    if (error instanceof errors.JOSEError) return undefined;
    throw error;
  }
}

export async function signedIn(ctx: Context): Promise<Session | Challenge> {
  const token = ctx.request.headers.get("authorization")?.match(/^Token +(\S+)$/i)?.[1];
  return (token && (await sessionOf(token))) || challenge("Token");
}
signedIn.docs = {
  security: {
    token: { type: "apiKey", in: "header", name: "Authorization", description: "`Token`, a space and a JWT" },
  },
} satisfies Docs;

const optional = optionalAuth(signedIn);

/** Anyone may read, but `following` and `favorited` depend on who does. A visitor's write is 401 before a parent's 404. */
export const anyone: typeof optional = Object.assign(
  (ctx: Context) => (["GET", "HEAD", "OPTIONS"].includes(ctx.request.method) ? optional(ctx) : signedIn(ctx)),
  optional,
);

export function isNotAuthor(ctx: { entity: { author: { id: number } }; principal: Session }): boolean {
  return ctx.entity.author.id !== ctx.principal.id;
}
