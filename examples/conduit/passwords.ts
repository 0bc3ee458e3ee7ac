import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";
import { werrorWith } from "pointsman";

/** scrypt's N is 2 to this power, so a hash takes 128 MiB. Each hash records its cost, so that this can be raised. */
const COST = 17;
const MAX_PENDING = 64;

let pending = 0;

async function derive(password: string, salt: string, cost: number): Promise<Buffer> {
  if (pending === MAX_PENDING) werrorWith(503, "Too many passwords are waiting to be checked. Try again soon.");
  const options = { N: 2 ** cost, r: 8, p: 1, maxmem: 2 ** (cost + 11) };
  pending++;
  try {
    return await new Promise((resolve, reject) => {
      scrypt(password.normalize("NFKC"), salt, 32, options, (error, key) => (error ? reject(error) : resolve(key)));
    });
  } finally {
    pending--;
  }
}

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString("hex");
  return [COST, salt, (await derive(password, salt, COST)).toString("hex")].join(":");
}

/** With no hash it still does the work, so that an unknown email takes as long to refuse as a wrong password. */
export async function isPassword(password: string, hash: string | undefined): Promise<boolean> {
  const [cost = COST, salt = "", key] = hash?.split(":") ?? [];
  const derived = await derive(password, salt, Number(cost));
  return key !== undefined && timingSafeEqual(derived, Buffer.from(key, "hex"));
}
