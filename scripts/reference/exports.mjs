// What each of the package's entry points exports, read from the built declarations.
import { readFileSync } from "node:fs";
import { fromRoot, ts } from "./compiler.mjs";
import { commentOf, isForPeople, memberOf, signatureOf } from "./signatures.mjs";

function describe(checker, name, exported, isTypeOnly) {
  const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
  if (ts.isSourceFile(symbol.declarations[0])) {
    return checker.getExportsOfModule(symbol).flatMap((inner) => describe(checker, `${name}.${inner.name}`, inner));
  }
  const { declarations } = symbol;
  const tags = declarations.flatMap((node) => ts.getJSDocTags(node));
  const holders = declarations.map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node));
  return {
    name,
    symbol,
    isValue: Boolean(symbol.flags & ts.SymbolFlags.Value) && !isTypeOnly,
    text: holders.map(commentOf).filter(Boolean).join("\n\n"),
    signatures: declarations.map(signatureOf),
    members: declarations.flatMap(({ members = [] }) => members.filter(isForPeople).map(memberOf)),
    examples: tags
      .filter(({ tagName }) => tagName.text === "example")
      .map(({ comment }) => ts.getTextOfJSDocComment(comment)),
  };
}

/** Users write or read values of these, though they never need their names. */
const WORTH_SHOWING = /(Options|Summary|Cookies|Attributes)$|^(Cors|Block|Actions)$/;

/** The interfaces that the exports mention, but that are not exported themselves. */
function mentionedBy(checker, exports, known) {
  const found = [];
  function visit(node) {
    const named = ts.isIdentifier(node) && WORTH_SHOWING.test(node.text) && checker.getSymbolAtLocation(node);
    const symbol = named && named.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(named) : named;
    if (symbol && symbol.flags & ts.SymbolFlags.Interface && !known.has(symbol)) {
      known.add(symbol);
      found.push(describe(checker, symbol.name, symbol, true));
      symbol.declarations.forEach(visit);
    }
    ts.forEachChild(node, visit);
  }
  for (const { symbol } of exports) symbol.declarations.forEach(visit);
  return found;
}

/** Gives `{ specifier, exports, mentioned }` for each entry point but the compiler's own. */
export function readExports() {
  const { exports } = JSON.parse(readFileSync(fromRoot("package.json"), "utf8"));
  const entries = Object.entries(exports).filter(([path, { types }]) => types && path !== "./internal");
  const files = entries.map(([, { types }]) => fromRoot(types));
  const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const described = files.map((file) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
      .flatMap((one) => describe(checker, one.name, one, ts.isTypeOnlyImportOrExportDeclaration(one.declarations[0]))),
  );
  const known = new Set(described.flat().map(({ symbol }) => symbol));
  const byName = (a, b) => a.name.localeCompare(b.name, "en");
  return entries.map(([path], index) => ({
    specifier: `pointsman${path.slice(1)}`,
    exports: described[index].sort(byName),
    mentioned: mentionedBy(checker, described[index], known).sort(byName),
  }));
}
