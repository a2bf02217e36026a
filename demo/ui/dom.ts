// Small helpers for finding and making elements, and for showing errors in the page's one alert.

/** A view is mounted once, and told when it is shown and hidden. */
export interface View {
  enter?(): void;
  leave?(): void;
}

export function element<T extends HTMLElement = HTMLElement>(selector: string): T {
  const found = document.querySelector<T>(selector);
  if (!found) throw new Error(`The page has no ${selector}`);
  return found;
}

export const input = (selector: string): HTMLInputElement => element(selector);

/** The value of the checked radio button in a group. */
export const chosen = (name: string): string => input(`[name=${name}]:checked`).value;

/** Makes an element. Strings among the children become text, never markup. */
export function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function table(head: readonly string[], rows: readonly (readonly (Node | string)[])[]): HTMLElement {
  const body = rows.map((row) => make('tr', {}, ...row.map((cell) => make('td', {}, cell))));
  return make('table', {}, make('tr', {}, ...head.map((text) => make('th', { scope: 'col' }, text))), ...body);
}

/** Lets a wide table scroll sideways on a narrow screen, by keyboard too. */
export const scrollable = (wide: HTMLElement, ariaLabel: string): HTMLElement =>
  make('div', { className: 'scrollable', role: 'group', tabIndex: 0, ariaLabel }, wide);

export function clearAlert(): void {
  element('#alert').textContent = '';
}

/**
 * Shows an error's message in the alert. An `AbortError` means that work was cancelled on purpose, and is not shown.
 */
export function showError(error: Error): void {
  if (error.name !== 'AbortError') element('#alert').textContent = error.message;
}

/** Runs a user's action, and shows whatever goes wrong. */
export function attempt(action: () => unknown): void {
  clearAlert();
  Promise.try(action).catch(showError);
}

/** Adds an event listener whose errors go to the alert. */
export function on(selector: string, type: string, action: (event: Event) => unknown): void {
  element(selector).addEventListener(type, (event) => attempt(() => action(event)));
}

/** Listens to a file input, and clears it so that choosing the same file again fires another event. */
export function onFiles(selector: string, action: (files: File[]) => unknown): void {
  on(selector, 'change', () => {
    const files = [...(input(selector).files ?? [])];
    input(selector).value = '';
    return files.length > 0 && action(files);
  });
}

/** Takes the files that are dropped anywhere on the page while `view` is shown. */
export function onDrop(view: HTMLElement, action: (files: File[]) => unknown): void {
  addEventListener('dragover', (event) => event.preventDefault());
  addEventListener('drop', (event) => {
    event.preventDefault();
    const files = [...(event.dataTransfer?.files ?? [])];
    if (!view.hidden && files.length > 0) attempt(() => action(files));
  });
}

export const kilohertz = (rate: number): string => `${rate / 1000} kHz`;

/** Replaces a number's hyphen with a true minus sign. */
export const withMinusSign = (text: string): string => text.replace('-', '−');

/** So many decimals, with a true minus sign, and none on a zero. */
export const signed = (value: number, decimals: number): string =>
  withMinusSign((Number(value.toFixed(decimals)) + 0).toFixed(decimals));
