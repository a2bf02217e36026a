/** Compiles WebAssembly from hexadecimal. Returns null where it cannot run. */
export function compileModule(hex: string): WebAssembly.Module | null {
  try {
    return new WebAssembly.Module(Uint8Array.fromHex(hex));
  } catch {
    // No WebAssembly, no SIMD, or a Content Security Policy. Only compiling detects all three: `validate` ignores the policy.
    return null;
  }
}

/** Instantiates `module` on `memory`, and returns its exports. */
export function instantiateModule<Exports>(module: WebAssembly.Module, memory: WebAssembly.Memory): Exports {
  return new WebAssembly.Instance(module, { env: { memory } }).exports as Exports;
}
