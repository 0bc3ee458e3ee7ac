// Rooms that can be watched. With the URL of a database as its argument, each lookup also makes a query on a pool of ten.
import { z } from "zod";
import { createApp, resource } from "../../dist/index.js";

const Room = z.object({ topic: z.string(), version: z.number() });
const EMPTY = { topic: "", version: 0 };

/** So that every walk that is timed or counted was caused by a write. */
const LIVE = { refresh: 3_600_000 };

async function connect(url) {
  const [{ default: pg }, { postgres }] = await Promise.all([import("pg"), import("../../dist/postgres/index.js")]);
  return postgres(new pg.Pool({ connectionString: url, max: 10 }));
}

export async function start(url) {
  const database = url ? await connect(url) : undefined;
  const rooms = new Map();
  const watchers = { walks: 0, queries: 0, mostQueries: 0 };

  async function query(isWatcher) {
    if (isWatcher) watchers.mostQueries = Math.max(watchers.mostQueries, ++watchers.queries);
    await database.pool.query("select 1");
    if (isWatcher) watchers.queries--;
  }

  function find({ params, request }) {
    // Only room 0 has watchers that are counted, and nobody else reads it.
    const isWatcher = params.id === "0" && request.method === "GET";
    if (isWatcher) watchers.walks++;
    const read = () => rooms.get(params.id) ?? EMPTY;
    return database ? query(isWatcher).then(read) : read();
  }

  /** Since this was last asked. */
  function mostQueries() {
    const most = watchers.mostQueries;
    watchers.mostQueries = 0;
    return most;
  }

  const room = resource({
    isAuthorized: { id: 1 },
    resourceExists: find,
    generateETag: (ctx) => ctx.entity.version,
    GET: { live: LIVE, output: Room, handle: (ctx) => ctx.entity },
    PUT: {
      input: Room.pick({ topic: true }),
      handle: ({ params, input, entity }) => void rooms.set(params.id, { ...input, version: entity.version + 1 }),
    },
  });
  const { server } = await createApp({ "/rooms/:id": room }, database ? { database } : {}).listen();
  return { server, questions: { walks: () => watchers.walks, mostQueries } };
}
