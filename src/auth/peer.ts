// A static import of a missing Kysely would fail before any message of ours, so it is imported only when it is used.
// A bundle has no node_modules to look in, but bundlers drop this file, since the package declares no side effects.
import { createRequire } from "node:module";

try {
  createRequire(import.meta.url).resolve("kysely");
} catch {
  throw new Error(
    'pointsman/auth needs Kysely and a driver. Run "npm install kysely@0.28 libsql" for SQLite, ' +
      'or "npm install kysely@0.28 pg" for PostgreSQL.',
  );
}
