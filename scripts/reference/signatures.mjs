// Declarations as people want to read them: on one line, and without the machinery of inference.
import { ts } from "./compiler.mjs";

const LONGEST_SIGNATURE = 130;

const printer = ts.createPrinter({ removeComments: true });

function print(node) {
  return printer
    .printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())
    .replace(/^(export )?(declare )?/, "")
    .replace(/import\("[^"]*"\)\./g, "")
    .replace(/\s+/g, " ")
    .replace(/; }/g, " }")
    .replace(/;$/, "");
}

/** Leaves out each list of type arguments that mentions one of these names. */
function without(text, names) {
  const mentions = (list) => list.includes("…") || list.match(/\w+/g).some((word) => names.includes(word));
  let rest = text.replaceAll("=>", "⇒").replace(/Argument<Wanted, "\w+", (\w+)>/g, "$1");
  while (/<[^<>]*>/.test(rest)) rest = rest.replace(/<([^<>]*)>/, (_, list) => (mentions(list) ? "‹…›" : `‹${list}›`));
  return rest.replaceAll("⇒", "=>").replaceAll("‹", "<").replaceAll("›", ">");
}

const namesOf = ({ typeParameters = [] }) => typeParameters.map(({ name }) => name.text);

/** Of a long intersection, the first part says what it is. */
function briefly(type, names) {
  const text = without(print(type), names);
  return ts.isIntersectionTypeNode(type) && text.length > LONGEST_SIGNATURE / 2
    ? `${briefly(type.types[0], names)} & …`
    : text;
}

function functionSignature(node) {
  const names = namesOf(node);
  if (print(node).length <= LONGEST_SIGNATURE || names.length === 0) return print(node);
  const parameters = node.parameters.map(
    ({ name, questionToken, type }) => `${print(name)}${questionToken ? "?" : ""}: ${briefly(type, names)}`,
  );
  return `function ${node.name.text}<…>(${parameters.join(", ")}): ${briefly(node.type, names)}`;
}

export function signatureOf(node) {
  if (ts.isFunctionDeclaration(node)) return functionSignature(node);
  if (ts.isVariableDeclaration(node)) return `const ${print(node)}`;
  if (ts.isModuleDeclaration(node) || ts.isTypeAliasDeclaration(node)) return print(node);
  const names = namesOf(node);
  const parents = (node.heritageClauses ?? []).map((clause) => without(print(clause), names));
  return `interface ${node.name.text}${names.length > 0 ? `<${names.join(", ")}>` : ""}${parents.join("")}`;
}

export const commentOf = (node) =>
  ts.getTextOfJSDocComment(node.jsDoc?.at(-1)?.comment)?.replace(/(?<!\n)\n(?!\n)/g, " ") ?? "";

export const isForPeople = (member) =>
  !/^(readonly |static )?("~|\[[A-Z_]+\]|#private|private |constructor)/.test(print(member));

export function memberOf(member) {
  const whole = print(member);
  const fallback = ts.getJSDocTags(member).find(({ tagName }) => tagName.text === "defaultValue");
  return {
    signature:
      whole.length > LONGEST_SIGNATURE ? without(whole, [...namesOf(member), ...namesOf(member.parent)]) : whole,
    text: commentOf(member) + (fallback ? ` Default: ${ts.getTextOfJSDocComment(fallback.comment)}.` : ""),
  };
}
