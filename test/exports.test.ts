// Whatever is listed here has been promised to users. A name may be added, and never removed.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/processes.ts";

const PROMISED = {
  ".": {
    values: `accepted createApp created etagFromBody file formatHttpDate halt html multipart ok parseHttpDate
      postCreate postCreateRedir postProcess postProcessRedir problemType resource resourceWithBody
      resourceWithHtml seeOther staticFiles updated weakETag werror werrorWith
      challenge mergePatch optionalAuth redirectTo withDefaults event rateLimit anyAuth pageOf`,
    types: `App AppDescription AppOptions AuthorizedContext CheckedContext Codec Context DecisionDescription
      Definition Docs EntityContext Explanation FileBody FinalContext Handler Html HttpRequest
      HttpResponse InputContext Limits MultipartBody OperationDescription Part PostAction Problem
      ProblemError ProblemType ReadonlyHeaders Reply Resource ResponseHeaders RouteDescription Routes
      RunningApp State StaticFile Trace TraceStep WeakETag
      Around Challenge IdempotencyRecord IdempotencyStore Logger ServerEvent StaticFilesOptions Database Page`,
  },
  "./auth": {
    values: `createAuth`,
    types: `Auth AuthOptions CodeMessage Guard NewUser Principal User AuthEvent Refusal Session
      AuthRoutes PrincipalFor`,
  },
  "./client": {
    values: `createClient ProblemError unwrap`,
    types: `Client ClientOptions Problem Result StreamEvent`,
  },
  "./tanstack": {
    values: `createQueries`,
    types: `ListOptions Queries ReadOptions WriteOptions`,
  },
  "./kysely": {
    values: `keyset`,
    types: ``,
  },
  "./postgres": {
    values: `postgres`,
    types: `PostgresDatabase PostgresOptions`,
  },
  "./otel": {
    values: `telemetry`,
    types: ``,
  },
  "./forms": {
    values: `defineError defineField field formResource formStyles group invalid repeat`,
    types: `ErrorTranslation ErrorType FieldOptions Form FormDefinition Invalid Messages Outcome ValueOf View`,
  },
  "./inspect": {
    values: `inspector`,
    types: `Inspector InspectorOptions`,
  },
  "./openapi": {
    values: `openapi openapiResource pythonClient referenceResource`,
    types: `OpenApiDocument OpenApiInfo OpenApiOptions PythonClientOptions`,
  },
};

const namesIn = (list) => list.split(/\s+/).filter(Boolean).sort();

test("the package has these entry points", () => {
  const { exports } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  expect(Object.keys(exports).sort()).toEqual([...Object.keys(PROMISED), "./internal", "./package.json"].sort());
});

test.each(Object.entries(PROMISED))("%s exports these names, and no others", async (entry, { values, types }) => {
  const index = join(ROOT, "src", entry, "index.ts");
  const typeNames = [...readFileSync(index, "utf8").matchAll(/export (type )?\{([^}]*)\}/g)].flatMap(([, all, list]) =>
    Array.from(list.matchAll(all ? /(\w+)/g : /type (\w+)/g), ([, name]) => name),
  );
  expect(Object.keys(await import(index)).sort()).toEqual(namesIn(values));
  expect(typeNames.sort()).toEqual(namesIn(types));
});
