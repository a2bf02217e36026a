// Every name that an entry exports, and every member that can be reached from one, has a doc block for the editor to show.
import { readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { getCombinedModifierFlags, getJSDocTags, isPrivateIdentifier, ModifierFlags } from 'typescript/ast';
import { API, SymbolFlags } from 'typescript/sync';
import { expect, test } from 'vitest';

const ENTRIES = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).exports)
  .filter((entry) => !/\.js(on)?$/.test(entry))
  .map((entry) => `src/${entry.slice(2) || 'index'}.ts`);

test('every public name and member has a doc block', () => {
  using api = new API();
  const [{ checker }] = api.createSnapshot({ openProjects: [resolve('tsconfig.json')] }).getProjects();
  const fileOf = (node) => relative('.', node.getSourceFile().fileName);
  const isOurs = (handle) => /^src\b/.test(fileOf(handle.resolve()));
  const isHidden = (node) =>
    getCombinedModifierFlags(node) & ModifierFlags.NonPublicAccessibilityModifier ||
    (node.name && isPrivateIdentifier(node.name)) ||
    getJSDocTags(node).some(({ tagName }) => tagName.text === 'internal');
  const checked = new Set();
  const missing = new Set();
  const seen = new Set();

  /** Returns whether the symbol is public, and declared here. */
  function check(symbol) {
    const node = symbol.declarations[0]?.resolve();
    if (!node || !symbol.declarations.every(isOurs) || isHidden(node)) return false;
    checked.add(symbol.name);
    const { line } = node.getSourceFile().getLineAndCharacterOfPosition(node.getStart());
    if (symbol.getDocumentationComment(checker).length === 0) missing.add(`${fileOf(node)}:${line + 1} ${symbol.name}`);
    return true;
  }

  function visit(type) {
    if (seen.has(type)) return;
    seen.add(type);
    if (type.isUnionType() || type.isIntersectionType()) return type.getTypes().forEach(visit);
    if (!type.isObjectType()) return;
    if (type.isTypeReference()) checker.getTypeArguments(type).forEach(visit);
    if (type.getSymbol()?.declarations.some((handle) => !isOurs(handle)) && !type.isMappedType()) return;
    for (const member of type.getProperties()) if (check(member)) visit(checker.getTypeOfSymbol(member));
    for (const signature of [...type.getCallSignatures(), ...type.getConstructSignatures()]) {
      if (signature.declaration && isHidden(signature.declaration.resolve())) continue;
      for (const parameter of signature.getParameters()) visit(checker.getTypeOfSymbol(parameter));
      visit(signature.getReturnType());
    }
  }

  for (const entry of ENTRIES) {
    for (const exported of checker.getExportsOfModule(checker.getSymbolOfSourceFile(resolve(entry)))) {
      const symbol = exported.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      check(symbol);
      visit(checker.getDeclaredTypeOfSymbol(symbol));
      if (symbol.flags & SymbolFlags.Value) visit(checker.getTypeOfSymbol(symbol));
    }
  }
  expect([...missing].sort()).toEqual([]);
  // An export, an option, a node's member, and a member of what a method returns.
  expect([...checked]).toEqual(expect.arrayContaining(['halfBand', 'maxDrift', 'timeOf', 'complete']));
});
