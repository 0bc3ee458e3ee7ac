import { field } from "pointsman/forms";
import { describe, expect, test } from "vitest";
import { outcomeOf } from "../support.ts";

const png = new File(["12345"], "a.PNG", { type: "image/png" });
const pdf = new File(["1"], "b.pdf");
const emptyInput = new File([], "");
const error = (pattern) => [expect.stringMatching(pattern)];

// Each kind, then what was sent and what comes of it. A RegExp is the error.
const KINDS = {
  text: [
    field.text("A"),
    ["  a b\t", "a b"],
    ["", /Fill/],
    [" \u00a0", /Fill/],
    [undefined, /Fill/],
    ["a\r\nb", /one line/],
    [["a", "b"], /not valid/],
    [png, /not valid/],
  ],
  "bounded text": [
    field.text("A", { minLength: 2, maxLength: 3 }),
    [" abc ", "abc"],
    ["😀😀😀", "😀😀😀"],
    ["😀", /least 2/],
    ["abcd", /most 3/],
  ],
  "patterned text": [field.text("A", { pattern: /a|\d+/g }), ["12", "12"], ["12", "12"], ["a1", /format/]],
  textarea: [field.textarea("A", { maxLength: 5 }), [" a\r\nb\rc\r\n", "a\nb\nc"], ["\r\n", /Fill/]],
  "untrimmed textarea": [field.textarea("A", { trim: false }), ["\r\n  a ", "\n  a "]],
  password: [field.password("A"), [" a ", " a "], [" ", " "], ["", /Fill/]],
  "optional password": [field.password("A").optional(), [" ", " "], ["", undefined]],
  hidden: [field.hidden("A"), [" a\r\n", " a\n"], [undefined, /Fill/]],
  email: [
    field.email("A"),
    [" O'Neil+x@Example.co.uk ", "O'Neil+x@Example.co.uk"],
    ...["a", "a@b", "a@b..c", "a@-b.c", "a b@c.d", "a@b.c, d@e.f", "a@b@c.d"].map((text) => [text, /email/]),
  ],
  url: [
    field.url("A"),
    [" https://example.com/a?b ", "https://example.com/a?b"],
    ...["example.com", "javascript:alert(1)", "http://", "http://a b", "http://[x"].map((text) => [
      text,
      /web address/,
    ]),
  ],
  number: [
    field.number("A"),
    [" 12.50 ", 12.5],
    ["+5", 5],
    ["−3", -3],
    [".5", 0.5],
    ["1e3", 1000],
    ["007", 7],
    ["0", 0],
    ["-0", 0],
    ["", /Fill/],
    ...["1,234", "1,5", "1 234", "1.2.3", "0x10", "Infinity", "12px", "-"].map((text) => [text, /must be a number/]),
    ...["9007199254740993", "1e999", "1e-999"].map((text) => [text, /fewer digits/]),
  ],
  "optional number": [field.number("A").optional(), ["", undefined], [" ", undefined], ["0", 0], ["x", /number/]],
  "whole number": [
    field.number("A", { min: 1, max: 9, step: 1 }),
    ["9.0", 9],
    ["0", /1 or more/],
    ["10", /9 or less/],
    ["1.5", /whole/],
  ],
  money: [
    field.number("A", { step: 0.01 }),
    ["0.07", 0.07],
    ["1234567.89", 1234567.89],
    ["1234567.891", /steps of 0.01/],
  ],
  "odd number": [field.number("A", { min: 1, step: 2 }), ["3", 3], ["4", /steps of 2 from 1/]],
  date: [
    field.date("A"),
    ["2028-02-29", "2028-02-29"],
    ...["2027-02-29", "2027-13-01", "01/02/2027", "0000-01-01", "2027-1-2"].map((text) => [text, /real date/]),
  ],
  "bounded date": [
    field.date("A", { min: "2030-01-01", max: "2030-01-31" }),
    ["2030-01-31", "2030-01-31"],
    ["2029-12-31", /or later/],
    ["2030-02-01", /or earlier/],
  ],
  time: [
    field.time("A"),
    ["09:30", "09:30"],
    ["09:30:00", "09:30"],
    ["09:30:15", /seconds/],
    ["5:30", /24-hour/],
    ["24:00", /24-hour/],
  ],
  "time with seconds": [field.time("A", { seconds: true }), ["09:30", "09:30:00"], ["09:30:15.000", "09:30:15"]],
  dateTime: [
    field.dateTime("A"),
    ["2030-12-31 17:45", "2030-12-31T17:45"],
    ["2030-12-31T17:45Z", /date and a time/],
    ["2030-12-31", /date and a time/],
  ],
  checkbox: [
    field.checkbox("A", { initial: true }),
    ["on", true],
    [true, true],
    [undefined, false],
    ["false", false],
    ["maybe", /not valid/],
  ],
  "required checkbox": [field.checkbox("A", { required: true }), ["on", true], [undefined, /Tick/]],
  select: [
    field.select("A", { s: "Small" }),
    ["s", "s"],
    ["", /Choose an option/],
    ...["Small", "constructor", " s"].map((text) => [text, /offered/]),
    [["s", "s"], /not valid/],
  ],
  radio: [
    field.radio("A", [0, { value: false, label: "No" }]),
    ["0", 0],
    ["false", false],
    ["1", /offered/],
    [undefined, /Choose an option/],
  ],
  multiSelect: [
    field.multiSelect("A", ["a", "b", "c"], { max: 2 }),
    ["a", ["a"]],
    [
      ["b", "a", "b"],
      ["a", "b"],
    ],
    [["a", "x"], /offered/],
    [["a", "b", "c"], /most 2/],
    [undefined, /Choose an option/],
  ],
  checkboxes: [field.checkboxes("A", [1, 2], { min: 0 }), [undefined, []], ["2", [2]]],
  submit: [
    field.submit({ save: "Save", drop: "Drop" }),
    ["drop", "drop"],
    ["other", /offered/],
    [undefined, /Choose an option/],
  ],
  file: [
    field.file("A", { accept: ["image/*", ".PDF"] }),
    [png, png],
    [pdf, pdf],
    [new File([""], "c.txt"), /right type/],
    [emptyInput, /Choose a file/],
    ["a.png", /Choose a file/],
    [[png, pdf], /most 1/],
  ],
  "optional file": [
    field.file("A", { maxSize: 4 }).optional(),
    [emptyInput, undefined],
    ["", undefined],
    [png, /most 4 bytes/],
  ],
  files: [
    field.files("A", { min: 2 }),
    [
      [png, pdf],
      [png, pdf],
    ],
    [png, /least 2/],
  ],
};

describe.each(Object.entries(KINDS))("%s", (_, [form, ...cases]) => {
  test.each(cases)("%j gives %s", async (sent, wanted) => {
    expect(await outcomeOf(form, { value: sent })).toEqual(
      wanted instanceof RegExp ? error(wanted) : { value: wanted },
    );
  });
});
