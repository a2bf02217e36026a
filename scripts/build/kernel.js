// Compiles the AssemblyScript kernels, and inlines their bytes.
import { readdirSync, readFileSync } from 'node:fs';
import { generate } from './files.js';

const FOLDER = 'src/kernel/assembly';
const FLAGS = '-O3 --runtime stub --enable simd --importMemory --noExportMemory --noAssert --outFile kernel.wasm';

/** Takes about a second, so it is left until the compiler is needed. */
export const loadCompiler = async () => (await import('assemblyscript/asc')).default;

/** `sources` are the files that the result depends on, its entry first. */
function buildModule(name, sources) {
  const paths = [...sources, 'scripts/build/kernel.js', 'node_modules/assemblyscript/package.json'];
  const inputs = paths.map((path) => readFileSync(path, 'utf8'));
  return generate(name, inputs, async () => {
    let binary;
    const { error, stderr } = await (await loadCompiler()).main([sources[0], ...FLAGS.split(' ')], {
      writeFile: (_, contents) => {
        binary = contents;
      },
    });
    if (error) throw new Error(`The kernel did not compile:\n${stderr}`);
    return `export const ${name.toUpperCase()}_HEX: string = '${Buffer.from(binary).toString('hex')}';`;
  });
}

export async function buildKernel() {
  const loops = readdirSync(FOLDER).filter((name) => name.endsWith('.ts'));
  await buildModule('kernel', [...['index.ts', ...loops].map((name) => `${FOLDER}/${name}`), 'src/kernel/offsets.ts']);
  for (const name of ['dot', 'int16']) await buildModule(name, [`src/kernel/${name}/assembly.ts`]);
}
