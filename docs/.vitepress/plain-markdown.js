// A markdown-it plugin. The pages are written for GitHub and for an editor, and this makes them mean the same in the site.
import GithubSlugger from 'github-slugger';

/** The address of `npm start`, by which the pages link to the lab. */
const LAB_ADDRESS = 'http://localhost:5173/';

const isReference = ({ relativePath }) => relativePath?.startsWith('reference/');

function addGithubAnchors({ tokens, env }) {
  // TypeDoc's links expect VitePress's own anchors.
  if (isReference(env)) return;
  const slugger = new GithubSlugger();
  for (const [i, token] of tokens.entries()) {
    if (token.type !== 'heading_open') continue;
    token.attrSet('id', slugger.slug(tokens[i + 1].children.map(({ content }) => content).join('')));
  }
}

/** A doc block names a guide by its path, as plain text. */
function linkGuides({ tokens, env }) {
  if (!isReference(env)) return;
  for (const token of tokens.filter(({ type }) => type === 'inline'))
    token.content = token.content.replace(/(?<=^|[\s(])docs(\/[\w-]+\.md)/g, '[$&]($1)');
}

/** README.md and CHANGELOG.md lie above the other pages in the repository, and beside them in the site. */
function placeLink(token, labPath) {
  const href = token.attrGet('href');
  if (href.startsWith(LAB_ADDRESS)) {
    token.attrSet('href', href.replace(LAB_ADDRESS, labPath));
    token.attrSet('target', '_self');
  } else
    token.attrSet(
      'href',
      href
        .replace(/^docs\//, '')
        .replace(/^\.\.\/README\.md/, './index.md')
        .replace(/^(\.\.\/)?CHANGELOG\.md/, './changelog.md'),
    );
}

export function plainMarkdown(markdown, labPath) {
  markdown.core.ruler.before('inline', 'guide-links', linkGuides);
  markdown.core.ruler.before('anchor', 'github-anchors', addGithubAnchors);
  markdown.core.ruler.push('site-paths', ({ tokens }) => {
    for (const token of tokens.flatMap(({ children }) => children ?? [])) {
      if (token.type === 'link_open') placeLink(token, labPath);
      // The README's pictures are looked for from front-page/, which includes it.
      if (token.type === 'image') token.attrSet('src', token.attrGet('src').replace(/^docs\//, '../'));
      // Vue would run whatever stands in double braces.
      if (token.type === 'code_inline' && token.content.includes('{{')) token.attrSet('v-pre', '');
    }
  });
}
