// The options that control how a plan is run, as opposed to how it is designed.
import { checkChoice, withDefault } from './checks.ts';

/**
 * Which inner loops run: WebAssembly SIMD, or JavaScript where that cannot compile.
 *
 * @group Common types
 */
export type KernelName = 'wasm-simd' | 'js';

/** How to run a plan. */
export interface RunOptions {
  /** How many channels the input has: 1 to 64. Default 1. */
  readonly channels?: number;
  /** `'js'` forces the fallback kernel. By default it runs only where WebAssembly SIMD cannot compile. */
  readonly kernel?: KernelName;
}

export function checkKernel(kernel: unknown): KernelName {
  return checkChoice('kernel', withDefault(kernel, 'wasm-simd'), ['wasm-simd', 'js']);
}
