import { formatHttpDate, parseHttpDate } from "pointsman";
import { expect, test } from "vitest";

test.each(["Tue, 03 Mar 2020 10:00:00 GMT", "Tuesday, 03-Mar-20 10:00:00 GMT", "Tue Mar  3 10:00:00 2020"])(
  "%s is read as UTC",
  (text) => {
    expect(parseHttpDate(text)).toEqual(new Date("2020-03-03T10:00:00Z"));
  },
);

test.each(["1", "2030", "2020-03-03", "Mon, 31 Feb 2020 10:00:00 GMT", "Tue, 03 Mar 2020 10:00:00 CET", undefined])(
  "%s is no HTTP date",
  (text) => {
    expect(parseHttpDate(text)).toBeUndefined();
  },
);

test("a date is written in whole seconds, and an invalid one is refused", () => {
  expect(formatHttpDate(new Date("2020-03-03T10:00:00.999Z"))).toBe("Tue, 03 Mar 2020 10:00:00 GMT");
  expect(() => formatHttpDate(new Date("x"))).toThrow(RangeError);
});
