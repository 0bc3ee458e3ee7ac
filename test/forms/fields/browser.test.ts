// Key by key, with the browser's own validation on: a control may drop or change what `fill` would get through.
import { field, formResource } from "pointsman/forms";
import { describe, expect, test } from "vitest";
import { CHROMIUM } from "../../support/browser.ts";
import { serveRoutes } from "../../support/http.ts";
import { press, useBrowser } from "../support.ts";

describe.skipIf(!CHROMIUM)("typed in Chromium", () => {
  const open = useBrowser();

  /** Types each text into a new copy of the form. A RegExp is the error that it should get, and nothing is saved. */
  async function expectTyping(definition, cases, locale = "en-US") {
    const saved = [];
    const action = (ctx) => void saved.push(ctx.input);
    const { url } = await serveRoutes({ "/": formResource({ ...definition, action }) });
    const page = await open({ locale, javaScriptEnabled: false });
    for (const [keys, wanted] of cases) {
      await page.goto(url);
      await page.locator("#value").focus();
      for (const run of keys.split("\t")) {
        await page.keyboard.type(run);
        await page.keyboard.press("Tab");
      }
      const typed = await page.locator("#value").inputValue();
      const status = await press(page, "Submit");
      if (wanted instanceof RegExp) {
        expect([keys, status, saved]).toEqual([keys, 422, []]);
        expect(await page.locator(".pm-error").textContent()).toMatch(wanted);
        expect(await page.locator("#value").inputValue()).toBe(typed);
      } else expect([keys, status, saved.pop()]).toEqual([keys, 303, wanted]);
    }
  }

  test.each([
    [".", "en-US"],
    [",", "de-DE"],
  ])("a number is right or refused, with the mark %j in %s", (decimalMark, locale) =>
    expectTyping(
      { form: field.number("A").optional(), decimalMark },
      [
        ["12,50", 12.5],
        ["12.50", 12.5],
        ["−5", -5],
        ["1\u202f234,5", 1234.5],
        ["１２３", 123],
        ["1,234", decimalMark === "," ? 1.234 : /could mean/],
        ["1/2", /must be a number/],
        ["10-20", /must be a number/],
      ],
      locale,
    ),
  );

  test("a whole number keeps its limits", () =>
    expectTyping({ form: field.number("A", { min: 1, max: 20_000, step: 1 }) }, [
      ["12.000", /12000 or 12/],
      ["12 000", 12_000],
      ["1,5", /whole number/],
      ["0", /1 or more/],
      ["20001", /20000 or less/],
    ]));

  test("a year needs four digits", async () => {
    await expectTyping({ form: field.date("A") }, [
      ["050530", /four digits/],
      ["0505203", /four digits/],
      ["05052030", "2030-05-05"],
    ]);
    await expectTyping({ form: field.dateTime("A") }, [
      ["050530\t0930A", /four digits/],
      ["05052030\t0930A", "2030-05-05T09:30"],
    ]);
  });

  test("an email address may be in any script", () =>
    expectTyping({ form: field.email("A") }, [
      ["jose\u0301@example.com", "jos\u00e9@example.com"],
      ["用户@例子.广告", "用户@例子.广告"],
      ["ann@bücher.de", "ann@xn--bcher-kva.de"],
      ["josé", /name@example/],
    ]));

  test("text is normalised and must be visible, and a password is left alone", async () => {
    await expectTyping({ form: field.text("A") }, [
      ["Zoe\u0308", "Zo\u00eb"],
      ["\u200b\u3164", /Fill in/],
    ]);
    await expectTyping({ form: field.password("A") }, [[" Zoe\u0308", " Zoe\u0308"]]);
  });
});
