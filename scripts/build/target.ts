/** esbuild's `target`: the oldest runtimes that the package supports. */
export const TARGET = ['node26', 'safari18.4'];
