// Makes SVG elements.

export function svgElement(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElement {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  // Strings become text, never markup. XML has no way to write most control characters.
  made.append(...children.map((child) => (typeof child === 'string' ? child.replace(/\p{Cc}/gu, ' ') : child)));
  return made;
}
