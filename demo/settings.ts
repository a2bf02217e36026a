// The rates and the two designs that Listen, Design and Test share. They are kept in the URL, so a link reproduces them.
import { DEFAULT_SETTINGS, fromQuery, type Settings, toQuery } from './link.ts';
import { showError } from './ui/dom.ts';

export let settings: Settings = DEFAULT_SETTINGS;
/** The query that stands for `settings`. */
let query = location.search;

try {
  settings = fromQuery(query);
} catch (error) {
  showError(error as Error);
}

function writeAddress(): void {
  if (location.search !== query) history.replaceState(null, '', location.pathname + query + location.hash);
}

export function updateSettings(changes: Partial<Settings>): void {
  settings = { ...settings, ...changes };
  query = toQuery(settings);
  writeAddress();
}

// Back and Forward change the view and keep the settings, so an older entry's query is brought up to date.
addEventListener('popstate', writeAddress);
