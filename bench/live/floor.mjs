// Bare node:http, which keeps every GET open and writes the same event to them all for a PUT.
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

export function start() {
  const streams = new Set();
  let room = { topic: "", version: 0 };
  const eventOf = () => `id: "${room.version}"\ndata: ${JSON.stringify(room)}\n\n`;

  const server = createServer(async (req, res) => {
    if (req.method === "GET") {
      streams.add(res.on("close", () => streams.delete(res)));
      return res.writeHead(200, { "content-type": "text/event-stream" }).write(eventOf());
    }
    room = { ...(await json(req)), version: room.version + 1 };
    res.writeHead(204).end();
    const event = eventOf();
    for (const stream of streams) stream.write(event);
  });
  return { server: server.listen(0, "127.0.0.1") };
}
