// Starts the whole cluster: PostgreSQL (unless DATABASE_URL names one), several processes, and nginx before them.
import { startNginx } from "./nginx.ts";
import { startPostgres } from "./postgres.ts";
import { Worker } from "./workers.ts";

function wholeNumber(name: string, fallback: number, least: number, most: number): number {
  const value = Number(process.env[name] || fallback);
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new Error(`${name} must be a whole number from ${least} to ${most}, not "${process.env[name]}".`);
}

const signalled = new Promise<void>((resolve) => {
  for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => resolve());
});

/** What has been started, the latest first: nginx stops before the processes, and they before the database. */
const started: { stop(): Promise<unknown> }[] = [];

try {
  const port = wholeNumber("PORT", 3000, 0, 65_535);
  // Each may open seven connections and three beside those, and PostgreSQL allows a hundred.
  const count = wholeNumber("PROCESSES", 3, 1, 9);

  let databaseUrl = process.env.DATABASE_URL;
  if (!databaseUrl) {
    const postgres = await startPostgres();
    started.unshift(postgres);
    databaseUrl = postgres.url;
  }

  const workers = Array.from({ length: count }, () => new Worker(databaseUrl));
  started.unshift(...workers);
  await Promise.all(workers.map((worker) => worker.start()));

  const addresses = workers.map((worker) => worker.address);
  const nginx = await startNginx(addresses, port);
  started.unshift(nginx);
  console.log([`Notes: ${nginx.url}`, ...workers].join("\n"));

  await Promise.race([signalled, nginx.ended.then(() => Promise.reject(new Error("nginx has ended.")))]);
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
} finally {
  for (const part of started) await part.stop();
}
