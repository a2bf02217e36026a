// The converters that need no file: the lab's two designs, and this browser's two conversions.
import { atFixedSpeed, describeFilter } from '../filter.ts';
import type { Maker } from '../hand-over.ts';
import type { Measurement } from '../meter/measurement.ts';
import { settings } from '../settings.ts';
import { convertByDecoding, convertInBrowser } from '../work/browser.ts';
import { inWorker, type WorkOptions } from '../work/index.ts';

export type BuiltInMaker = Exclude<Maker, { kind: 'file' }>;
export type BuiltInName = 'Design A' | 'Design B' | 'Browser playing' | 'Browser decoding';

/** The designs are as the Design view has them now. */
export const builtIn = (): Record<BuiltInName, BuiltInMaker> => ({
  'Design A': { kind: 'design', filter: atFixedSpeed(settings.a) },
  'Design B': { kind: 'design', filter: atFixedSpeed(settings.b) },
  'Browser playing': { kind: 'browser' },
  'Browser decoding': { kind: 'browser', byDecoding: true },
});

export function describeMaker(maker: Maker): string {
  if (maker.kind === 'design') return describeFilter(maker.filter);
  if (maker.kind === 'file') return 'Your file';
  return maker.byDecoding ? 'decodeAudioData' : 'AudioBufferSourceNode';
}

export async function measureBuiltIn(
  maker: BuiltInMaker,
  [inputRate, outputRate]: readonly [number, number],
  options: WorkOptions,
): Promise<Measurement> {
  const { signal } = options;
  if (maker.kind === 'design')
    return inWorker('measureStep', [inputRate, { rate: outputRate, filter: maker.filter }], options);
  const probe = await inWorker('probe', [inputRate], { signal });
  const converted = maker.byDecoding
    ? await convertByDecoding(probe, outputRate, signal)
    : await convertInBrowser(probe, outputRate);
  return inWorker('measure', [converted], options);
}
