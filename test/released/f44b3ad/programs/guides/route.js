// route.js
import { ResampleStream } from 'polyphase-resampler';

/** @param {Request} request */
export function POST({ body }) {
  const stream = new ResampleStream({ inputRate: 24000, minInputRate: 8000, outputRate: 8000, format: 's16', bytes: true });
  return new Response(body?.pipeThrough(stream));
}
