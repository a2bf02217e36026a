// Slow jobs, as promises for the views. Each call runs one of jobs.ts's functions in a Worker.
import type { Clip } from '../files/clip.ts';
import type { Wav, WavFormat } from '../files/write-wav.ts';
import type { JOBS, Step, WorkerMessage } from './jobs.ts';

export type { Step, WavFormat };

export interface WorkOptions {
  /** Cancels the work, which then rejects with an `AbortError`. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (fraction: number) => void;
}

type Job = [keyof typeof JOBS, ...unknown[]];

/** Set by `keepWorker`: the one Worker for all jobs, and a promise that settles when it is next free. */
let kept: { readonly worker: Worker; free: Promise<unknown> } | undefined;

/** A Worker that has finished a job waits this long for another, which then finds its code compiled and its filters designed. */
const IDLE_MS = 1000;
let idle: { readonly worker: Worker; readonly timer: ReturnType<typeof setTimeout> } | undefined;

const newWorker = (): Worker => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });

function takeIdleWorker(): Worker | undefined {
  const taken = idle;
  idle = undefined;
  clearTimeout(taken?.timer);
  return taken?.worker;
}

function leaveIdle(worker: Worker): void {
  const endIdleWorker = (): void => takeIdleWorker()?.terminate();
  endIdleWorker();
  idle = { worker, timer: setTimeout(endIdleWorker, IDLE_MS) };
}

function runOn<T>(worker: Worker, job: Job, onProgress?: WorkOptions['onProgress']): Promise<T> {
  return new Promise((resolve, reject) => {
    worker.onerror = (): void =>
      reject(new Error('The background worker could not start. Check the connection, and try again.'));
    worker.onmessage = ({ data }: MessageEvent<WorkerMessage>): void => {
      if ('progress' in data) onProgress?.(data.progress);
      else if ('error' in data) reject(new Error(data.error));
      else resolve(data.result as T);
    };
    worker.postMessage(job);
  });
}

/** As a rule each job has a Worker to itself, so that cancelling is immediate and gives all of its memory back. */
async function run<T>(job: Job, { signal, onProgress }: WorkOptions): Promise<T> {
  signal?.throwIfAborted();
  if (kept) {
    const { worker } = kept;
    const result = kept.free.then(() => runOn<T>(worker, job, onProgress));
    kept.free = result.catch(() => {});
    return result;
  }
  const worker = takeIdleWorker() ?? newWorker();
  const result = new Promise<T>((resolve, reject) => {
    const cancel = (): void => reject(signal?.reason);
    signal?.addEventListener('abort', cancel);
    // A listener left on the signal would keep the result in memory, for every job of a long task.
    runOn<T>(worker, job, onProgress)
      .finally(() => signal?.removeEventListener('abort', cancel))
      .then(resolve, reject);
  });
  result.then(
    () => leaveIdle(worker),
    () => worker.terminate(),
  );
  return result;
}

/** Loads one Worker now, for every later job. A page then goes on working if its server stops. A job that has begun runs to its end. */
export async function keepWorker(): Promise<void> {
  const worker = newWorker();
  await runOn(worker, ['convert', { sampleRate: 1, channels: [] }, []]);
  kept = { worker, free: Promise.resolve() };
}

/** Converts a clip by each step in turn. */
export function convertClip(
  { sampleRate, channels }: Clip,
  steps: readonly Step[],
  options: WorkOptions = {},
): Promise<Clip> {
  return run(['convert', { sampleRate, channels }, steps], options);
}

/** Converts a clip as `convertClip` does, and encodes the result as a WAV file. */
export function exportWav(
  { sampleRate, channels }: Clip,
  steps: readonly Step[],
  format: WavFormat,
  options: WorkOptions = {},
): Promise<Wav> {
  return run(['export', { sampleRate, channels }, steps, format], options);
}

type Jobs = typeof JOBS;
type ParametersOf<Name extends keyof Jobs> = Parameters<Jobs[Name]> extends [unknown, ...infer Rest] ? Rest : never;

/** Runs one of `JOBS`. */
export function inWorker<Name extends keyof Jobs>(
  name: Name,
  parameters: ParametersOf<Name>,
  options: WorkOptions = {},
): Promise<Awaited<ReturnType<Jobs[Name]>>> {
  return run([name, ...parameters], options);
}
