/** `name`, or with a number after it if that is taken. */
export function unusedName(name: string, taken: readonly { readonly name: string }[]): string {
  let unused = name;
  for (let n = 2; taken.some((other) => other.name === unused); n++) unused = `${name} (${n})`;
  return unused;
}
