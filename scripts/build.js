// Builds dist/ as it is published.
import { buildLibrary } from './build/library.js';
import { buildPackage } from './build/package.js';

await buildLibrary();
await buildPackage();
