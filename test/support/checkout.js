import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

/** Copies the checkout as it is now to a folder, where a test may edit it and build it. */
export function copyCheckout(root) {
  const listed = execFileSync('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    encoding: 'utf8',
  });
  for (const path of [...listed.split('\0').filter(existsSync), 'src/generated']) {
    cpSync(path, join(root, path), { recursive: true });
  }
  // With a link to the whole folder, Vitest's watcher misses edits to the source. The tools' caches are left behind.
  for (const cwd of ['node_modules', 'scripts/typedoc/node_modules']) {
    const packages = readdirSync(cwd).filter((name) => name === '.bin' || !name.startsWith('.'));
    const target = join(root, cwd);
    mkdirSync(target);
    const canLink = statSync(target).dev === statSync(cwd).dev;
    execFileSync('cp', [canLink ? '-al' : '-a', ...packages, target], { cwd });
  }
}
