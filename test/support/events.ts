import http from "node:http";
import { expect, onTestFinished } from "vitest";
import { eventually } from "./waiting.ts";

/** Opens an event stream. `events` gathers the fields of each event that has data, and `text` all that has come. */
export function openEvents(url, path = "/", headers = {}) {
  return new Promise((resolve, reject) => {
    const options = { path, headers: { accept: "text/event-stream", ...headers }, agent: false };
    const request = http.get(url, options, (response) => {
      const stream = {
        status: response.statusCode,
        headers: response.headers,
        response,
        text: "",
        isEnded: false,
        leave: () => request.destroy(),
        get events() {
          const blocks = stream.text.split("\n\n").slice(0, -1);
          const all = blocks.map((block) =>
            Object.fromEntries(block.split("\n").map((line) => line.split(/: (.*)/s, 2))),
          );
          return all
            .filter((fields) => "data" in fields)
            .map((fields) => ({ ...fields, data: JSON.parse(fields.data) }));
        },
        has: (...data) => eventually(() => expect(stream.events.map((event) => event.data)).toMatchObject(data)),
        ends: () => eventually(() => expect(stream.isEnded).toBe(true)),
      };
      response.setEncoding("utf8").on("error", () => {});
      response.on("data", (text) => Object.assign(stream, { text: stream.text + text }));
      response.on("close", () => Object.assign(stream, { isEnded: true }));
      resolve(stream);
    });
    request.on("error", reject);
    onTestFinished(() => void request.destroy());
  });
}
