import { whole } from "../harness/report.mjs";
import { withServers } from "../harness/servers.mjs";
import { answerTo, ask, timeInTurn, withSchemas } from "./support.mjs";

const FEW = 1000;

function fill(url, count) {
  return ask(
    url,
    `INSERT INTO pointsman_keys (key, fingerprint, status, headers, expires)
    SELECT left(encode(sha256(int4send(n)), 'base64'), 43), md5(''), 201, '{"location":"/orders/1"}',
      now() + interval '1 hour' + n * interval '1 millisecond' FROM generate_series(1, ${count}) AS n;
    ANALYZE pointsman_keys`,
  );
}

export async function* keys({ short }) {
  const [many, times] = short ? [100_000, 200] : [1_000_000, 600];
  yield* await withSchemas(["many", "few"], (urls) => {
    const specs = urls.map((url) => ({ name: "keys", module: "database/keys-app.mjs", argument: url }));
    return withServers(specs, async (servers) => {
      await Promise.all([fill(urls[0], many), fill(urls[1], FEW)]);
      const posts = servers.map((server) => async (round) => {
        const request = { method: "POST", path: "/orders", headers: { "idempotency-key": `key-${round}` } };
        const { headers } = await answerTo(server, request, 201);
        if (headers.location !== `/orders/${round + 1}`) throw new Error("A keyed POST ran twice, or not at all.");
      });
      const results = [];
      // The second pass sends the keys of the first.
      for (const what of ["A POST with a fresh key", "A replay"]) {
        const { ratio, measured } = await timeInTurn(posts, times);
        const check = `${what}, with ${whole(many)} keys stored against ${whole(FEW)}`;
        results.push({ check, measured, target: "at most 1.1×", isMet: ratio <= 1.1 });
      }
      return results;
    });
  });
}
