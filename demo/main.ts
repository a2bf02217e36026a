// The page's entry: shows the view that the URL's hash names, and loads each view's code on first use.
import { unfinishedRun } from './stored-run.ts';
import { clearAlert, element, showError, type View } from './ui/dom.ts';

/**
 * Keyed by hash, which saved links hold. The Test view's folder is `trial/`, to keep it apart from the project's tests.
 */
const VIEWS: Record<string, () => Promise<{ mount(root: HTMLElement): View }>> = {
  listen: () => import('./listen/index.ts'),
  design: () => import('./design/index.ts'),
  measure: () => import('./measure/index.ts'),
  test: () => import('./trial/index.ts'),
  live: () => import('./live/index.ts'),
};
const mounted = new Map<string, Promise<View>>();
let shown: string | undefined;

function offerToResume(): void {
  const run = shown === 'test' ? undefined : unfinishedRun();
  element('#resume').hidden = !run;
  if (run)
    element('#resume-progress').textContent =
      `You have a listening test in progress, with ${run.answered} of ${run.trials} answered.`;
}

function show(): void {
  const current = Object.keys(VIEWS).find((name) => location.hash === `#${name}`) ?? 'listen';
  if (current === shown) return;
  shown = current;
  clearAlert();
  offerToResume();
  for (const name of Object.keys(VIEWS)) {
    const root = element(`#${name}-view`);
    root.hidden = name !== current;
    element(`nav [href="#${name}"]`).setAttribute('aria-current', String(name === current && 'page'));
    if (name === current && !mounted.has(name))
      mounted.set(
        name,
        VIEWS[name]().then(({ mount }) => mount(root)),
      );
    mounted.get(name)?.then((view) => (name === current ? view.enter?.() : view.leave?.()), showError);
  }
}

// Not `hashchange`, which does not fire when Back changes the query as well as the hash.
addEventListener('popstate', show);
show();
