import { join } from "node:path";
import Database from "libsql";
import { expect } from "vitest";
import { request } from "../support/http.ts";
import { scratch, startServer } from "../support/processes.ts";

export const PASSWORD = "a pot of tea";
export const DRAFT = { title: "Thé vert", description: "How to brew it", body: "  At 80 °C.\n" };

export const accountOf = (username) => ({ username, email: `${username}@example.com`, password: PASSWORD });

/** The example in a process of its own. A client is a function of `"METHOD /path"`, a JSON body and headers. */
export async function startConduit(file = join(scratch(), "conduit.db")) {
  const server = await startServer("examples/conduit/server.ts", { CONDUIT_DB: file });
  const clientOf = (token) => (line, json, more) => {
    const [method, path] = line.split(" ");
    const headers = { ...(token && { authorization: `Token ${token}` }), ...more };
    return request(server.url, { method, path: `/api${path}`, headers, json });
  };
  const guest = clientOf();

  async function register(username) {
    const { token } = (await guest("POST /users", { user: accountOf(username) })).json.user;
    const client = clientOf(token);
    const publish = async (article) =>
      (await client("POST /articles", { article: { ...DRAFT, ...article } })).json.article;
    return Object.assign(client, { token, publish });
  }

  function rows(sql) {
    const db = new Database(file);
    try {
      return db.prepare(sql).all();
    } finally {
      db.close();
    }
  }

  return { ...server, file, guest, clientOf, register, rows };
}

/** The whole body is compared, so that a stray id or hash fails the test. */
export function expectJson(answer, status, json) {
  expect({ status: answer.status, json: answer.json }).toEqual({ status, json });
}

export function expectError(answer, status, field, message) {
  expectJson(answer, status, { errors: { [field]: [message] } });
  expect(answer.headers["content-type"]).toMatch(/^application\/json/);
}
