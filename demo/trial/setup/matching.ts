// Tells from a file's name which item it is a version of, and by which converter.

/** A name's words, without its extension. A point between digits, as in 44.1k, does not end one. */
const wordsOf = (name: string): string[] =>
  name
    .normalize()
    .replace(/\.[a-z][a-z\d]{1,3}$/i, '')
    .match(/([\p{L}\p{M}\d]|(?<=\d)\.(?=\d))+/gu) ?? [];

/** Where `part` starts in `words`, whatever their case, or −1. */
const placeOf = (part: readonly string[], words: readonly string[]): number =>
  words.findIndex((_, at) => part.every((word, i) => word.toLowerCase() === words[at + i]?.toLowerCase()));

/**
 * The item whose name is in the file's, as whole words, and the rest of the file's name. Of several, it is the one with the
 * most words. Returns undefined if there is none, or two fit equally well.
 */
export function matchName<Item extends { readonly name: string }>(
  fileName: string,
  items: readonly Item[],
): { item: Item; rest: string } | undefined {
  const words = wordsOf(fileName);
  const [best, second] = items
    .map((item) => ({ item, part: wordsOf(item.name) }))
    .filter(({ part }) => part.length > 0 && placeOf(part, words) >= 0)
    .sort((a, b) => b.part.length - a.part.length);
  if (!best || second?.part.length === best.part.length) return undefined;
  words.splice(placeOf(best.part, words), best.part.length);
  return { item: best.item, rest: words.join(' ') };
}
