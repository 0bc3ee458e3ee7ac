/** RFC 9110 §15 gives each class of statuses a section, and within it numbers them in order as far as these. */
const LAST_IN_ORDER = [101, 206, 308, 417, 505];

const OTHERS: Readonly<Record<number, string>> = {
  421: "RFC 9110 §15.5.20",
  422: "RFC 9110 §15.5.21",
  426: "RFC 9110 §15.5.22",
  428: "RFC 6585 §3",
  429: "RFC 6585 §4",
  431: "RFC 6585 §5",
  451: "RFC 7725 §3",
};

/** The section that defines a status, or failing that its class. */
export function sectionOf(status: number): string {
  const kind = Math.floor(status / 100);
  const isInOrder = LAST_IN_ORDER.some((last) => status <= last && Math.floor(last / 100) === kind);
  return OTHERS[status] ?? `RFC 9110 §15.${kind + 1}${isInOrder ? `.${(status % 100) + 1}` : ""}`;
}

/** A decision may cite the section of one of its statuses, which says nothing about a request that ends in another. */
export function sectionFor(status: number, decisionSpec: string): string {
  return decisionSpec.startsWith("RFC 9110 §15.") ? sectionOf(status) : decisionSpec;
}
