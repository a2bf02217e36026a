// The manual's site, which lies under docs/ in the lab's. TypeDoc must have written docs/reference/ first.
import { readFileSync } from 'node:fs';
import { defineConfig } from 'vitepress';
import { plainMarkdown } from './plain-markdown.js';

/** Where the lab is on its host. The lab works under any path, but VitePress has to be told. */
const labPath = `/${process.env.LAB_PATH ?? ''}/`.replace(/\/+/g, '/');

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
const icon = `data:image/svg+xml,${encodeURIComponent(read('../../demo/icon.svg'))}`;
const group = (text, pages) => ({
  text,
  items: Object.entries(pages).map(([name, title]) => ({ text: title, link: `/${name}` })),
});
/** With a target, VitePress leaves a link to the browser. */
const labView = (text) => ({ text, link: `/../#${text.toLowerCase()}`, target: '_self' });
/** A group that folds and has no page is drawn as a button within a button, which screen readers cannot use. */
const unfoldGroups = (_, item) => (item?.items && !item.link ? { ...item, collapsed: undefined } : item);
const reference = JSON.parse(read('../reference/typedoc-sidebar.json'), unfoldGroups);

export default defineConfig({
  title: 'polyphase-resampler',
  description: 'Sample-rate conversion for live audio on the web.',
  lang: 'en',
  base: `${labPath}docs/`,
  outDir: '../demo/dist/docs',
  rewrites: { 'front-page/:page': ':page' },
  head: [['link', { rel: 'icon', href: icon }]],
  // One file holds the sidebar, which would otherwise be repeated as data in every page.
  metaChunk: true,
  markdown: {
    theme: { light: 'github-light-high-contrast', dark: 'github-dark-high-contrast' },
    // With its cache, VitePress misses an edit to the README that a renamed page includes.
    cache: false,
    attrs: { disable: true },
    config: (markdown) => markdown.use(plainMarkdown, labPath),
  },
  // The one large chunk is the search index, which loads only for a search.
  vite: { clearScreen: false, build: { chunkSizeWarningLimit: 2000 } },
  themeConfig: {
    logo: { src: icon, alt: '' },
    search: { provider: 'local', options: { detailedView: true } },
    outline: [2, 3],
    nav: [
      { text: 'Guides', link: '/', activeMatch: '^/(?!reference/)' },
      { text: 'Reference', link: '/reference/', activeMatch: '^/reference/' },
      { text: 'Lab', items: ['Listen', 'Design', 'Measure', 'Test', 'Live'].map(labView) },
    ],
    sidebar: {
      '/': [
        { text: 'Overview', link: '/' },
        group('Guides', {
          microphone: 'The microphone',
          playback: 'Playing speech',
          conversation: 'A conversation',
          'live-streams': 'Live streams',
          'files-and-servers': 'Files and servers',
          filters: 'Choosing a filter',
          integration: 'Integration',
          troubleshooting: 'Troubleshooting',
        }),
        group('Look up', {
          'reference/': 'Reference',
          contract: 'Contract and limits',
          performance: 'Performance',
          changelog: 'Changelog',
        }),
        group('The lab', {
          lab: 'Using the lab',
          'listening-tests': 'Listening tests',
          measuring: 'Measuring a converter',
          'lab-files': 'Audio files',
          'lab-formats': 'Stored formats',
        }),
        group('Background', { tutorial: 'Tutorial', 'how-it-works': 'How it works' }),
      ],
      '/reference/': [{ text: 'Reference', link: '/reference/', items: reference }],
    },
  },
});
