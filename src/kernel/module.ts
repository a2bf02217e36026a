// Compiles the SIMD kernel. A node does so on the main thread, so the worklet script holds none of this.
import type { KernelName } from '../common/run-options.ts';
import { KERNEL_HEX } from '../generated/kernel.ts';
import { compileModule } from './compile.ts';
import type { KernelModule } from './kernel.ts';

/** Compiled on first use. */
let compiled: KernelModule | undefined;

export function getKernelModule(name: KernelName): KernelModule {
  if (name === 'js') return null;
  if (compiled === undefined) compiled = compileModule(KERNEL_HEX);
  return compiled;
}
