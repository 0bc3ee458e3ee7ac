import { field } from "pointsman/forms";
import { describe, expect, test } from "vitest";
import { outcomeOf } from "../support.ts";

const png = new File(["12345"], "a.PNG", { type: "image/png" });
const pdf = new File(["1"], "b.pdf");
const emptyInput = new File([], "");
const error = (pattern) => [expect.stringMatching(pattern)];

const INVISIBLE = [
  ..."\u200b\u200d\u2060\u00ad\u200e\u202e\u3164\u115f\u2800\ufe0f\u034f\0\u0085\u{e0020}",
  " \u200c\u3000\uffa0",
];

// Each kind, then what was sent and what comes of it. A RegExp is the error.
const KINDS = {
  text: [
    field.text("A"),
    ["  a b\t", "a b"],
    ["", /Fill/],
    [" \u00a0", /Fill/],
    [undefined, /Fill/],
    ["a\r\nb", /one line/],
    ["Jose\u0301", "Jos\u00e9"],
    ["\u1112\u1161\u11ab", "한"],
    ["\u200b\ufeffa\u2060 ", "a"],
    ["\u202a\u200e AB\u202c", "AB"],
    [" \u05d0!\u200f", "\u05d0!\u200f"],
    ...["❤\ufe0f", "ന്\u200d", "Ａ²ﬁ"].map((text) => [text, text]),
    ...INVISIBLE.map((text) => [text, /Fill/]),
    [["a", "b"], /not valid/],
    [png, /not valid/],
  ],
  "optional text": [field.text("A").optional(), ...INVISIBLE.map((text) => [text, undefined])],
  "month text": [
    field.text("A", { attributes: { type: "month" } }),
    ["2030-05", "2030-05"],
    ["0030-05", /four digits/],
  ],
  "bounded text": [
    field.text("A", { minLength: 2, maxLength: 3 }),
    [" abc ", "abc"],
    ["😀😀😀", "😀😀😀"],
    ["😀", /least 2/],
    ["e\u0301".repeat(3), "\u00e9".repeat(3)],
    ["abcd", /most 3/],
  ],
  "patterned text": [field.text("A", { pattern: /a|\d+/g }), ["12", "12"], ["12", "12"], ["a1", /format/]],
  textarea: [field.textarea("A", { maxLength: 5 }), [" a\r\nb\rc\r\n", "a\nb\nc"], ["\r\n", /Fill/]],
  "untrimmed textarea": [field.textarea("A", { trim: false }), ["\r\n  e\u0301 ", "\n  \u00e9 "], ["\n\u200b", /Fill/]],
  password: [field.password("A"), [" a ", " a "], [" ", " "], ["e\u0301\u200b", "e\u0301\u200b"], ["", /Fill/]],
  "optional password": [field.password("A").optional(), [" ", " "], ["", undefined]],
  hidden: [field.hidden("A"), [" e\u0301\r\n", " e\u0301\n"], [undefined, /Fill/]],
  email: [
    field.email("A"),
    [" O'Neil+x@Example.co.uk ", "O'Neil+x@Example.co.uk"],
    ...["josé@example.com", "用户@例子.广告", "अजय@डाटा.भारत", "می\u200cخ@example.ir"].map((text) => [text, text]),
    ["jose\u0301@bu\u0308cher.de", "jos\u00e9@b\u00fccher.de"],
    ["Ann@Bücher.de", "Ann@xn--bcher-kva.de"],
    ["ａｎｎ＠ｅｘａｍｐｌｅ。ｃｏｍ", "ann@example.com"],
    ["\u202aann@example.com\u202c", "ann@example.com"],
    ...[
      "a",
      "a@b",
      "a@b..c",
      "a@-b.c",
      "a b@c.d",
      "a@b.c, d@e.f",
      "a@b@c.d",
      "@b.c",
      "é@ü",
      "é@ü-.de",
      "a@ü.de/x",
      "a@ü.de:80",
      "a@ü%41.de",
      "a\u200bb@c.d",
      "a\u200db@c.d",
      "\u3164a\u3164@c.d",
      "a@b\u00adü.de",
      "a\nb@c.d",
      "<a@b.c>",
      "O’Neil@b.c",
      `${"é".repeat(126)}@b.c`,
    ].map((text) => [text, /name@example/]),
  ],
  url: [
    field.url("A"),
    [" https://example.com/a?b\u200e ", "https://example.com/a?b"],
    ["https://example.com/e\u0301", "https://example.com/\u00e9"],
    ...["example.com", "javascript:alert(1)", "http://", "http://a b", "http://[x"].map((text) => [
      text,
      /full address/,
    ]),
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
    ["1234567.891", /at most 2 decimal places/],
  ],
  "odd number": [field.number("A", { min: 1, step: 2 }), ["3", 3], ["4", /steps of 2 from 1/]],
  date: [
    field.date("A"),
    ["2028-02-29", "2028-02-29"],
    ...["2027-02-29", "2027-13-01", "01/02/2027", "30-01-02", "20301-01-02", "2027-1-2"].map((text) => [
      text,
      /real date/,
    ]),
    ...["0000-01-01", "0003-01-01", "0030-01-01", "0999-12-31"].map((text) => [text, /four digits/]),
    ["1000-01-01", "1000-01-01"],
    ["２０３０－０１－０２", "2030-01-02"],
  ],
  "bounded date": [
    field.date("A", { min: "2030-01-01", max: "2030-01-31" }),
    ["2030-01-31", "2030-01-31"],
    ["2029-12-31", /or later/],
    ["0030-01-15", /four digits/],
    ["2030-02-01", /or earlier/],
  ],
  "ancient date": [field.date("A", { min: "0001-01-01" }), ["0079-08-24", "0079-08-24"]],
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
    ["0030-12-31T17:45", /four digits/],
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

test("a run of combining marks that would take minutes to normalise is refused", async () => {
  const marks = (count) => `q${"\u0301\u0316".repeat(count / 2)}`;
  expect(await outcomeOf(field.text("A"), { value: marks(100) })).toEqual({ value: marks(100).normalize() });
  for (const kind of ["text", "textarea", "email", "url", "number", "date"]) {
    expect(await outcomeOf(field[kind]("A"), { value: marks(500_000) })).toEqual(error(/not valid/));
  }
});
