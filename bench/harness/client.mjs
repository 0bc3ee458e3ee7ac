import { request } from "node:http";
import { pipeline, Readable } from "node:stream";

/** Sends one request, and gives the response unread. Unlike `fetch`, it adds no headers and inflates nothing. */
export function send(url, { method, path, headers, body }) {
  return new Promise((resolve, reject) => {
    const outgoing = request(url + path, { method, headers }, resolve).on("error", reject);
    if (body instanceof Readable) pipeline(body, outgoing, (error) => error && reject(error));
    else outgoing.end(body);
  });
}
