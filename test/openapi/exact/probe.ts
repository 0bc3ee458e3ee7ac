// Sends requests drawn from a document to a running app, and compares each response with the document.
import http from "node:http";
import fc from "fast-check";
import { fuzzing } from "../../support/fuzzing.ts";
import { answerOf, gather, request } from "../../support/http.ts";
import { LATEST, operationsIn, requestsFor } from "./requests.ts";
import { faultsOf, schemaChecker } from "./responses.ts";

function shakeHands(url, { path, headers }) {
  return new Promise((resolve, reject) => {
    http
      .request(url, { path, headers, agent: false }, (res) => gather(res).then(resolve, reject))
      .on("upgrade", (res, socket) => {
        socket.destroy();
        resolve(answerOf(res.statusCode, res.headers, Buffer.alloc(0)));
      })
      .on("error", reject)
      .end();
  });
}

/** A watch never ends, so an event stream is left shortly after it has begun. */
function listen(url, { path, headers }) {
  return new Promise((resolve, reject) => {
    const req = http.request(url, { path, headers, agent: false }, (res) => {
      const chunks = [];
      res.on("data", (chunk) => chunks.push(chunk)).on("error", () => {});
      res.on("close", () => resolve(answerOf(res.statusCode, res.headers, Buffer.concat(chunks))));
      if (/event-stream/.test(res.headers["content-type"])) res.once("data", () => setTimeout(() => req.destroy(), 30));
    });
    req.on("error", reject).end();
  });
}

/** Deletions come late, and the operations that `last` names at the very end, so that there is something to work on. */
function inOrder(requests, last) {
  const rank = ({ method, operation }, at) =>
    last?.test(operation.path) ? 2 : method === "DELETE" ? 0.7 + (0.3 * at) / requests.length : at / requests.length;
  return requests
    .map((one, at) => [rank(one, at), one])
    .sort(([a], [b]) => a - b)
    .map(([, one]) => one);
}

/**
 * Gives each distinct fault, and the statuses and header names that were seen. `each` is the number of requests for an
 * operation, on average. Paths that match `slow` hash passwords, and get fewer.
 */
export async function probe(url, document, { each, last, slow, ...hints }) {
  const operations = operationsIn(document);
  const drawn = fc.oneof(
    ...operations.map((operation) => {
      return { weight: slow?.test(operation.path) ? 1 : 6, arbitrary: requestsFor(operation, document, hints) };
    }),
  );
  const faultOf = schemaChecker(document);
  const [faults, statuses, names, etags] = [new Set(), new Set(), new Set(), new Map()];
  for (const message of inOrder(fc.sample(drawn, { ...fuzzing(each * operations.length), unbiased: true }), last)) {
    const { method, path, headers, operation } = message;
    for (const name in headers) if (headers[name] === LATEST) headers[name] = etags.get(path) ?? '"1"';
    const mayWatch = method === "GET" && headers.accept === "text/event-stream";
    const answer = await (headers.upgrade ? shakeHands : mayWatch ? listen : request)(url, message);
    if (answer.headers.etag) etags.set(path, answer.headers.etag);
    statuses.add(answer.status);
    for (const name in answer.headers) names.add(name);
    for (const fault of faultsOf(message, answer, faultOf))
      faults.add(`${method} ${operation.path} ${answer.status}: ${fault}`);
  }
  return { faults: [...faults].sort(), statuses: [...statuses].sort(), headers: [...names] };
}
