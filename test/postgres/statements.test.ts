import fc from "fast-check";
import { expect, test } from "vitest";
import { controlling } from "../../src/postgres/statements.ts";
import { fuzzing, soup } from "../support/fuzzing.ts";

const controlsOf = (text) => controlling(text)?.map(({ control }) => control);

test.each([
  ["begin", ["BEGIN"]],
  ["  BEGIN WORK;  ", ["BEGIN"]],
  ["start transaction isolation level read committed, read write", ["BEGIN"]],
  ["/* a /* nested */ comment */ -- and a line\r\nCommit", ["COMMIT"]],
  ["END TRANSACTION AND NO CHAIN", ["COMMIT"]],
  ["abort", ["ROLLBACK"]],
  ["BEGIN; UPDATE t SET a = ';commit'; COMMIT;;", ["BEGIN", undefined, "COMMIT"]],
  ["select 'a\\'; rollback", [undefined, "ROLLBACK"]],
  ["select a$b$; commit; select c$b$", [undefined, "COMMIT", undefined]],
  ["select date'2020-01-01\\'; commit", [undefined, "COMMIT"]],
  ["CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT CASE WHEN true THEN 1 END; END; COMMIT", [undefined, "COMMIT"]],
  ["CREATE RULE r AS ON INSERT TO t DO (SELECT 1; SELECT 2); COMMIT", [undefined, "COMMIT"]],
])("%j controls a transaction", (text, controls) => {
  expect(controlsOf(text)).toEqual(controls);
});

test.each([
  "select 1; select 2",
  "ROLLBACK TO SAVEPOINT a",
  "rollback work to a",
  "SAVEPOINT a; RELEASE a",
  "select '; commit', 'it''s; commit', \"a;end\", E'\\'; commit', e'''\\'; commit'",
  "DO $$ BEGIN PERFORM 1; END $$",
  "DO $body$ BEGIN PERFORM $$;$$; END; $body$",
  "select 1 -- ; commit",
  "select 1 /* /* */ ; commit */",
  "CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT 1; END",
  "SET TRANSACTION ISOLATION LEVEL READ COMMITTED",
  "PREPARE transaction AS SELECT 1",
  "beginning",
  "",
])("%j is sent as it is", (text) => {
  expect(controlling(text)).toBeUndefined();
});

test.each([
  "begin isolation level serializable",
  "START TRANSACTION READ ONLY, ISOLATION /* */ LEVEL REPEATABLE READ",
  "set transaction isolation level serializable",
  "COMMIT AND CHAIN",
  "PREPARE TRANSACTION 'x'",
])("%j is refused", (text) => {
  expect(controlling(text)?.[0].refusal).toMatch(/inside a write/);
});

test("nothing that is quoted is taken for a statement, nor hides the one after it", () => {
  const quotes = [
    (text) => `'${text.replaceAll("'", "''")}'`,
    (text) => `E'${text.replace(/['\\]/g, "\\$&")}'`,
    (text) => `"${text.replaceAll('"', '""')}"`,
    (text) => `$quote$${text}$quote$`,
  ];
  const texts = soup(";", "commit", "'", '"', "\\", "$$", "--", "/*", "*/", "(", "\n", " begin atomic ");
  const property = fc.property(texts, fc.constantFrom(...quotes), (text, quote) => {
    expect(controlsOf(`select ${quote(text)}; commit`)).toEqual([undefined, "COMMIT"]);
  });
  fc.assert(property, fuzzing(500));
});
