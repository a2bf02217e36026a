// The capture node's processor: feeds a `Capturer` each render quantum, and posts its chunks.
import type { Chunk, EnginePlan, Port, Request } from '../../src/protocol/messages.ts';
import type { CaptureSettings } from '../../src/protocol/settings.ts';
import type { Backend } from '../backend.ts';
import { Processor } from '../processor.ts';
import { Capturer } from './capturer.ts';

export class CaptureProcessor extends Processor<Capturer> {
  /** The port that receives chunks: the node's, until a Worker attaches. Undefined once that Worker detaches. */
  #reader: Port | undefined = this.port;
  readonly #message: Chunk = { type: 'chunk', samples: undefined, time: 0, clips: 0 };
  readonly #transferList: ArrayBuffer[] = [];

  constructor(settings: CaptureSettings, backend: Backend) {
    super(backend);
    this.initializeCore(() => {
      const capturer = new Capturer(settings, backend, (samples) => {
        this.#message.samples = samples;
        this.#message.time = capturer.chunkTimeSeconds;
        this.#message.clips = capturer.clipCount;
        this.#transferList[0] = samples.buffer;
        this.#reader?.postMessage(this.#message, this.#transferList);
      });
      return capturer;
    });
  }

  protected handleRequest(capturer: Capturer, request: Request, port: Port): void {
    switch (request.type) {
      case 'plan':
        capturer.setPlan(request.plan as EnginePlan);
        break;
      case 'attach':
        this.#reader?.postMessage({ type: 'closed' });
        this.#reader = request.port;
        this.#broadcastStatus(capturer);
        break;
      case 'detach':
        if (port !== this.#reader) break;
        this.#reader = undefined;
        this.port.postMessage({ type: 'reader-gone' });
        break;
      case 'pause-capture':
        capturer.setPaused(request.paused);
        this.#broadcastStatus(capturer);
        break;
      case 'mute-capture':
        capturer.muted = request.muted;
        break;
      case 'track-mute':
        this.broadcastReport(request);
        break;
      case 'end':
      case 'device-lost':
        capturer.end();
        this.#broadcastStatus(capturer);
        if (request.type === 'device-lost') this.broadcastReport(request);
        this.retire();
    }
  }

  protected renderQuantum(capturer: Capturer, input: Float32Array[], output: Float32Array[]): void {
    // In node-web-audio-api it is a BigInt.
    capturer.syncContextFrame(Number(currentFrame));
    // The node's silent output provides the quantum's length while nothing is connected.
    capturer.processQuantum(input, (input.length > 0 ? input : output)[0].length);
  }

  #broadcastStatus({ paused, clipCount: clips }: Capturer): void {
    this.broadcastReport({ type: 'capture-status', paused, clips });
  }
}
