// Packs the package once, before the install tests. That builds dist/ afresh, so it is done in a copy, and other tests can run meanwhile.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, realpathSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { copyCheckout } from './checkout.js';

export default function setup(project) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'resampler-install-')));
  const cwd = join(scratch, 'checkout');
  copyCheckout(cwd);
  const [{ filename }] = JSON.parse(
    execFileSync('npm', ['pack', '--json', '--pack-destination', scratch], { cwd, stdio: 'pipe' }),
  );
  project.provide('packed', { scratch, tarball: join(scratch, filename) });
  // A synchronous removal would block Vitest while it stops its last worker.
  return () => rm(scratch, { recursive: true });
}
