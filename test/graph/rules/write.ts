import {
  accepted,
  created,
  halt,
  html,
  ok,
  postCreate,
  postCreateRedir,
  postProcess,
  postProcessRedir,
  problemType,
  seeOther,
  updated,
} from "pointsman";
import { z } from "zod";
import { DELETE, full, MODIFIED, never, PATCH, POST, PUT, performing } from "../../support/rules.ts";

const Title = z.object({ title: z.string() });
const next = { title: "Coffee", version: 8 };
const updating = performing(() => updated(next), { cacheControl: "no-cache" });
const posting = (postAction, more) => ({ ...performing(never), postAction, ...more });
const setting = (change) => performing((ctx) => void change(ctx.response));
const Sold = problemType({ status: 409, type: "/sold", title: "Sold" });
const minimal = { prefer: "respond-async, return=minimal" };

export default [
  [
    "the acceptor gets the decoded content",
    performing((ctx) => ok(ctx.input)),
    PUT({}, [1]),
    { status: 200, json: [1] },
  ],
  [
    "content that cannot be decoded is 400",
    performing(never),
    { ...PUT({ "content-type": "application/json" }), json: undefined, body: "{" },
    400,
  ],
  [
    "content that does not fit input is 422",
    performing(never, { input: Title }),
    POST({}, { title: 1 }),
    { status: 422, json: { errors: [{ in: "body", pointer: "/title" }] } },
  ],
  ["PATCH is checked by patchInput alone", { ...full, input: z.never(), patchInput: Title }, PATCH(), 204],
  [
    "empty JSON is for the schema to judge",
    performing(never, { input: Title }),
    { method: "PUT", headers: { "content-type": "application/json" }, body: "" },
    422,
  ],
  ["a conflict is 409", performing(never, { isConflict: (ctx) => ctx.input.title === "Coffee" }), PUT(), 409],
  ...[PUT, PATCH].map((make) => [
    `false from the acceptor of ${make().method} is 422`,
    performing(() => false),
    make(),
    422,
  ]),
  [
    "any other result is not sent",
    performing(() => ({ password: "x" })),
    PUT(),
    { status: 204, text: "", headers: { "content-type": undefined, etag: undefined } },
  ],
  [
    "a problem that is returned counts as thrown",
    performing(() => Sold()),
    PUT(),
    { status: 409, json: { type: "/sold" } },
  ],
  [
    "a body that is set gives 200",
    setting((response) => Object.assign(response, { body: { a: 1 } })),
    PATCH(),
    { status: 200, json: { a: 1 } },
  ],
  ["a Location that POST sets gives 201", setting((response) => response.headers.set("location", "/a")), POST(), 201],
  [
    "a status that is set replaces a plain success",
    setting((response) => Object.assign(response, { status: 207, statusText: "Mixed" })),
    POST(),
    207,
  ],
  [
    "a reply with no body has no Content-Type",
    setting((response) => response.headers.set("content-type", "text/html")),
    PUT(),
    { status: 204, headers: { "content-type": undefined, "content-length": undefined } },
  ],
  [
    "a reply is in the negotiated type",
    performing(() => ok({ a: 1 })),
    POST({ accept: "application/xml" }),
    { headers: { "content-type": "application/xml", vary: "Accept" } },
  ],
  [
    "or as JSON, where no codec writes that",
    performing(() => ok({ a: 1 }), { contentTypesProvided: { "text/html": "" } }),
    POST(),
    { json: { a: 1 } },
  ],
  [
    "or where that cannot carry it",
    performing(() => ok(["\0"])),
    POST({ accept: "application/xml" }),
    { status: 200, json: ["\0"] },
  ],
  [
    "markup keeps its own type",
    performing(() => ok(html`<p>`)),
    POST(),
    { headers: { "content-type": "text/html; charset=utf-8" } },
  ],
  [
    "postOutput strips a reply",
    performing(() => created("/a", next), { postOutput: Title }),
    POST(),
    { status: 201, text: '{"title":"Coffee"}', headers: { location: "/a" } },
  ],
  [
    "a reply that does not fit is 500, with no Location",
    performing(() => created("/a", {}), { postOutput: Title }),
    POST(),
    { status: 500, headers: { location: undefined } },
  ],
  ["accepted is 202", performing(() => accepted({ job: 1 })), POST(), { status: 202, json: { job: 1 } }],
  [
    "seeOther is 303",
    performing(() => seeOther("/a")),
    PUT(),
    { status: 303, headers: { location: "/a", "content-length": "0" } },
  ],
  [
    "updated answers as a GET would",
    updating,
    { ...PUT(), path: "/items/1" },
    {
      status: 200,
      json: next,
      headers: { etag: '"8"', "last-modified": MODIFIED, "content-location": "/items/1", "cache-control": "no-cache" },
    },
  ],
  [
    "updated has the tag of its variant",
    updating,
    PATCH({ accept: "application/xml" }),
    { headers: { etag: '"8~application/xml"' } },
  ],
  [
    "updated after a PUT that creates is 201",
    { ...updating, resourceExists: false },
    PUT(),
    { status: 201, json: next },
  ],
  [
    "a minimal reply to PATCH keeps the validators",
    updating,
    PATCH(minimal),
    { status: 204, headers: { etag: '"8"', "preference-applied": "return=minimal" } },
  ],
  [
    "a minimal reply to PUT does not",
    updating,
    PUT(minimal),
    { status: 204, headers: { etag: undefined, "last-modified": undefined } },
  ],
  [
    "updated shows nothing that GET would not",
    { ...updating, contentTypesProvided: {} },
    PATCH(),
    { status: 204, text: "" },
  ],
  [
    "a write is no failure because XML cannot show it",
    performing(() => updated({ title: "\0", version: 8 })),
    PUT({ accept: "application/xml" }),
    { status: 204, headers: { etag: undefined } },
  ],
  [
    "postCreate names the resource before the acceptor runs",
    { ...performing((ctx) => ok(ctx.request.dispatchPath)), postAction: postCreate(["a/b", 2]) },
    { ...POST(), path: "/items/1?x" },
    { status: 201, json: ["a/b", "2"], headers: { location: "/items/1/a%2Fb/2" } },
  ],
  [
    "postCreateRedir is 303",
    { ...full, postAction: () => postCreateRedir("/a/1") },
    POST(),
    { status: 303, headers: { location: "/a/1" } },
  ],
  [
    "postProcess takes the acceptor's place",
    posting(postProcess((ctx) => ok(ctx.input))),
    POST({}, 5),
    { status: 200, json: 5 },
  ],
  [
    "with no table, it reads the content itself",
    {
      allowedMethods: ["POST"],
      postAction: postProcess(async (ctx) => ok([await ctx.request.text(), await ctx.request.json()])),
    },
    POST({}, 5),
    { json: ["5", 5] },
  ],
  [
    "postProcessRedir is 303 to what it returns",
    posting(postProcessRedir(async () => "/done")),
    POST(),
    { status: 303, headers: { location: "/done" } },
  ],
  ["postProcessRedir with nowhere to go is 500", posting(postProcessRedir(() => {})), POST(), 500],
  [
    "a halt keeps the body that is set",
    performing((ctx) => Object.assign(ctx.response, { body: { a: 1 } }) && halt(409)),
    PUT(),
    { status: 409, text: '{"a":1}' },
  ],
  ["DELETE is 204", full, DELETE(), 204],
  ["DELETE with a body is 200", performing(() => ok({ a: 1 })), DELETE(), { status: 200, json: { a: 1 } }],
  ["an unfinished DELETE is 202", { ...full, deleteCompleted: false }, DELETE(), 202],
  ["a DELETE that fails is 500", performing(() => false), DELETE(), 500],
];
