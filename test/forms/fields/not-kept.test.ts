import { field, group, repeat } from "pointsman/forms";
import { expect, test } from "vitest";
import { hiddenIn, outcomeOf, viewAfter } from "../support.ts";

const AGAIN = "Files are not kept, so choose a.pdf again.";
const pdf = new File(["%PDF"], "a.pdf");
const carried = async (form, data) => hiddenIn({ text: await viewAfter(form, data) });

test("a lost file stops an optional group from counting as blank", async () => {
  const form = group({ name: field.text("Name"), extra: group({ scan: field.file("Scan") }).optional() });
  const again = { ...(await carried(form, { "extra.scan": pdf })), name: "Ann" };
  expect(await outcomeOf(form, again)).toEqual([`extra.scan: ${AGAIN}`]);
  expect(await outcomeOf(form, { ...again, "extra.scan.:drop": "on" })).toEqual({ value: { name: "Ann" } });
});

test("a required file cannot be given up", async () => {
  const form = group({ name: field.text("Name"), scan: field.file("Scan") });
  expect(await viewAfter(form, { scan: pdf })).not.toContain("Continue without");
  expect(await outcomeOf(form, { name: "A", "scan.:lost": "a.pdf", "scan.:drop": "on" })).toEqual([`scan: ${AGAIN}`]);
});

test("a file that was refused is not forgotten either", async () => {
  const form = group({ scan: field.file("Scan", { maxSize: 1 }).optional() });
  expect(await outcomeOf(form, await carried(form, { scan: pdf }))).toEqual([`scan: ${AGAIN}`]);
});

test("a lost file stays with its row when an earlier row is removed", async () => {
  const form = group({ scans: repeat("Scans", field.file("Scan").optional(), { max: 3 }) });
  const again = await carried(form, { "scans.0.:row": "", "scans.1": pdf, ":remove": "scans.0" });
  expect(await outcomeOf(form, again)).toEqual([`scans.0: ${AGAIN}`]);
});

test("an optional password must be entered again or left blank on purpose, and a required one adds no problem", async () => {
  const form = group({ name: field.text("Name"), old: field.password("Old"), new: field.password("New").optional() });
  const view = await viewAfter(form, { old: "s3cret", new: "s3cret" });
  expect(view).toContain("There are 2 problems");
  expect(view).not.toContain("s3cret");
  const again = { ...hiddenIn({ text: view }), name: "Ann", old: "a" };
  expect(await outcomeOf(form, again)).toEqual(["new: Passwords are not kept, so enter this again."]);
  expect(await outcomeOf(form, { ...again, "new.:drop": "on" })).toEqual({ value: { name: "Ann", old: "a" } });
});
