/**
 * What your own worklet imports. It runs plans, with no design code and no DOM.
 *
 * Design on the main thread, and pass the plan through `processorOptions`. See docs/integration.md.
 *
 * @packageDocumentation
 * @module polyphase-resampler/processor
 */

export { type PlanOptions, Resampler } from './engine/plan-resampler.ts';
export type { Samples } from './engine/planar-stream.ts';
export { BlockProcessor, type BlockProcessorOptions } from './engine/round-trip/block-processor.ts';
export type { BlockCallback } from './engine/round-trip/inner-blocks.ts';
export type { Plan } from './plan/plan.ts';
export { loadPlan } from './plan/plan-json.ts';
export type { RoundTripPlan } from './plan/round-trip-plan.ts';
