// Vitest runs this before any test, and again on each rerun in watch mode, so the tests always see the present source.
import { buildLibrary } from './library.js';

export default async function setup(project) {
  const build = () => buildLibrary({ sourceMaps: true });
  await build();
  // A throw here would end watch mode, so test/support/check-build.js throws it in each test file instead.
  project.onTestsRerun(async () => project.provide('buildError', await build().catch(({ message }) => message)));
}
