import crypto from "node:crypto";

/** scrypt's parameters, where N is 2 to the power of `ln`. */
interface ScryptParams {
  ln: number;
  r: number;
  p: number;
  salt: Buffer;
}

/** The PHC string format, so each hash carries the parameters that made it. */
const STORED = /^\$scrypt\$ln=(\d+),r=(\d+),p=(\d+)\$([A-Za-z0-9+/]+)\$[A-Za-z0-9+/]{43}$/;

function paramsOf(stored: string): ScryptParams | undefined {
  const [, ln, r, p, salt] = STORED.exec(stored) ?? [];
  if (salt === undefined) return undefined;
  return { ln: Number(ln), r: Number(r), p: Number(p), salt: Buffer.from(salt, "base64") };
}

function derive(password: string, { ln, r, p, salt }: ScryptParams): Promise<string> {
  const encode = (bytes: Buffer): string => bytes.toString("base64").replace(/=+$/, "");
  const options = { N: 2 ** ln, r, p, maxmem: 256 * r * (2 ** ln + p) };
  return new Promise((resolve, reject) => {
    // The same password may come composed from one keyboard and decomposed from another.
    crypto.scrypt(password.normalize("NFKC"), salt, 32, options, (error, key) => {
      if (error) reject(error);
      else resolve(`$scrypt$ln=${ln},r=${r},p=${p}$${encode(salt)}$${encode(key)}`);
    });
  });
}

export function hashPassword(password: string, cost: number): Promise<string> {
  return derive(password, { ln: cost, r: 8, p: 1, salt: crypto.randomBytes(16) });
}

/** A wrong password takes as long as one hash at today's cost, so that the time does not tell who has an account. */
export async function isPassword(password: string, stored: string | undefined, cost: number): Promise<boolean> {
  const params = paramsOf(stored ?? "");
  const made = Buffer.from(await (params ? derive(password, params) : hashPassword(password, cost)));
  const wanted = Buffer.from(stored ?? "");
  if (made.length === wanted.length && crypto.timingSafeEqual(made, wanted)) return true;
  // Each of these doubles the work that has been done, until an older, cheaper hash has cost as much as a new one.
  for (let spent = params?.ln ?? cost; spent < cost; spent++) await hashPassword(password, spent);
  return false;
}

/** A right password's hash, at no less than today's cost. The salt stays, so two sign-ins that race agree on it. */
export async function strengthened(password: string, stored: string, cost: number): Promise<string> {
  const params = paramsOf(stored);
  return params !== undefined && params.ln < cost ? derive(password, { ...params, ln: cost }) : stored;
}
