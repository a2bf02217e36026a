// Installs the development dependencies when any is missing or at another version, so a fresh clone needs one command.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const read = (path) => JSON.parse(readFileSync(path, 'utf8'));
const areInstalled = (directory, dependencies) =>
  Object.entries(dependencies).every(([name, version]) => {
    const manifest = `${directory}/node_modules/${name}/package.json`;
    if (!existsSync(manifest)) return false;
    if (!version.startsWith('file:')) return read(manifest).version === version;
    return areInstalled(`${directory}/node_modules/${name}`, read(manifest).dependencies);
  });

if (!areInstalled('.', read('package.json').devDependencies)) {
  // `npm pack --dry-run` hands its flags down through the environment. Standard output is kept for `npm pack --json`.
  execSync('npm ci --ignore-scripts --include=dev --no-dry-run --no-audit --no-fund', { stdio: ['ignore', 2, 2] });
}
