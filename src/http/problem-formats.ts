import { memoise } from "../base/memo.ts";
import { html } from "./html.ts";
import { typeChooser } from "./negotiation.ts";
import { type Problem, problemOf, reasonPhrase } from "./problems.ts";
import { escapeXmlAttribute, escapeXmlText, isXmlName, NOT_XML } from "./xml-syntax.ts";

export interface FormattedProblem {
  type: string;
  body: string;
}

/** Writing it is a seventh of our work for a 404. */
const bareProblem = memoise((status: number) => JSON.stringify(problemOf(status)));

function problemAsJson(problem: Problem): FormattedProblem {
  const { type, title, status } = problem;
  const isBare = type === "about:blank" && title === reasonPhrase(status) && Object.keys(problem).length === 3;
  return { type: "application/problem+json", body: isBare ? bareProblem(status) : JSON.stringify(problem) };
}

function xmlContent(value: unknown): string {
  if (value === null) return "";
  if (typeof value !== "object") return escapeXmlText(String(value));
  if (Array.isArray(value)) return value.map((item) => `<i>${xmlContent(item)}</i>`).join("");
  return Object.entries(value)
    .map(([key, member]) =>
      isXmlName(key)
        ? `<${key}>${xmlContent(member)}</${key}>`
        : `<entry key="${escapeXmlAttribute(key)}">${xmlContent(member)}</entry>`,
    )
    .join("");
}

/** RFC 9457 Appendix B. A problem may quote what XML cannot carry, and must still be sent. */
function problemAsXml(problem: Problem): FormattedProblem {
  const members = xmlContent(JSON.parse(JSON.stringify(problem))).replace(NOT_XML, "\uFFFD");
  return {
    type: "application/problem+xml",
    body: `<?xml version="1.0" encoding="UTF-8"?>\n<problem xmlns="urn:ietf:rfc:7807">${members}</problem>`,
  };
}

function problemAsHtml({ status, title, detail, errors }: Problem): FormattedProblem {
  const faults = Array.isArray(errors)
    ? errors.map((fault) => html`<li><code>${fault.in} ${fault.pointer}</code>: ${fault.detail}</li>`)
    : undefined;
  const page = html`<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark"><title>${status} ${title}</title>
<main><h1>${status} ${title}</h1>${detail && html`<p>${detail}</p>`}${faults && html`<ul>${faults}</ul>`}</main>
</html>
`;
  return { type: "text/html; charset=utf-8", body: page.toString() };
}

const FORMATS: Readonly<Record<string, (problem: Problem) => FormattedProblem>> = {
  "application/problem+json": problemAsJson,
  "application/json": problemAsJson,
  "text/html": problemAsHtml,
  "application/problem+xml": problemAsXml,
  "application/xml": problemAsXml,
  "text/xml": problemAsXml,
};
const choose = typeChooser(Object.keys(FORMATS));
const formats = Object.values(FORMATS);

/** A problem in the format that Accept prefers, or else as JSON. */
export function formatProblem(problem: Problem, accept: string | undefined): FormattedProblem {
  return (formats[choose(accept ?? "")] ?? problemAsJson)(problem);
}
