// Rooms that can be watched. With the URL of a database as its argument, each lookup also makes a query on a pool of ten.
import { z } from "zod";
import { createApp, resource } from "../../dist/index.js";

const Room = z.object({ topic: z.string(), version: z.number() });
const EMPTY = { topic: "", version: 0 };

async function connect(url) {
  const [{ default: pg }, { postgres }] = await Promise.all([import("pg"), import("../../dist/postgres/index.js")]);
  const pool = new pg.Pool({ connectionString: url, max: 10 });
  const database = postgres(pool);
  let mostInUse = 0;
  const query = () => database.pool.query("select 1");
  function takeMostInUse() {
    const most = mostInUse;
    mostInUse = 0;
    return most;
  }
  pool.on("acquire", () => {
    mostInUse = Math.max(mostInUse, pool.totalCount - pool.idleCount);
  });
  return { database, query, takeMostInUse };
}

export async function start(url) {
  const { database, query, takeMostInUse } = url ? await connect(url) : {};
  const rooms = new Map();
  let walks = 0;

  function find({ params, request }) {
    if (request.method === "GET") walks++;
    const read = () => rooms.get(params.id) ?? EMPTY;
    return query ? query().then(read) : read();
  }

  const room = resource({
    isAuthorized: { id: 1 },
    resourceExists: find,
    generateETag: (ctx) => ctx.entity.version,
    GET: { live: true, output: Room, handle: (ctx) => ctx.entity },
    PUT: {
      input: Room.pick({ topic: true }),
      handle: ({ params, input, entity }) => void rooms.set(params.id, { ...input, version: entity.version + 1 }),
    },
  });
  const { server } = await createApp({ "/rooms/:id": room }, database ? { database } : {}).listen();
  return { server, questions: { walks: () => walks, mostInUse: takeMostInUse } };
}
