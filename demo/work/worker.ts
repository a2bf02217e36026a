// The Worker's entry: runs the job that a message names, and posts its progress and then its result or error.
import type { Clip } from '../files/clip.ts';
import { JOBS, type WorkerMessage } from './jobs.ts';

function post(message: WorkerMessage, transfer: Transferable[] = []): void {
  postMessage(message, { transfer });
}

self.onmessage = async ({
  data: [name, ...parameters],
}: MessageEvent<[keyof typeof JOBS, ...unknown[]]>): Promise<void> => {
  try {
    const job = JOBS[name] as (...parameters: unknown[]) => Partial<Clip> | undefined;
    const result = await job((progress: number) => post({ progress }), ...parameters);
    // Audio is transferred, not copied. Channels may share a buffer, and listing one twice is an error.
    post({ result }, [...new Set(result?.channels?.map(({ buffer }) => buffer))]);
  } catch (error) {
    post({ error: (error as Error).message });
  }
};
