import { expect } from 'chai';
import { design } from 'polyphase-resampler';
import { failure, once, readAll, until } from '../../support/page/bench.js';
import { concat, peak } from '../../support/signals.js';
import { mainOnly } from './tags.js';

const RAW = { echoCancellation: false, noiseSuppression: false, autoGainControl: false };

const trackOf = (microphone) => microphone.stream.getAudioTracks()[0];

/** Firefox gives a track's listeners an event from a script only if a fourth argument asks for that. */
function allowScriptedTrackEvents() {
  MediaStreamTrack.prototype.addEventListener = function (type, listener, options) {
    EventTarget.prototype.addEventListener.call(this, type, listener, options, true);
  };
}

/** Reads until the fake device is heard: Chromium's beeps, and Firefox's holds a tone. */
async function hear(microphone, chunks, after = 0) {
  for await (const chunk of microphone.values({ preventCancel: true })) {
    chunks.push(chunk);
    if (microphone.timeOf(chunk) > after && peak(chunk) > 0.05) return;
  }
  throw new Error('The capture ended');
}

export const microphone = {
  async 'is heard in 20 ms chunks, and then closes its device and its context'(bench) {
    const node = await bench.openMicrophone({ outputRate: 16000, audio: RAW });
    const chunks = [];
    await hear(node, chunks);
    await node.end();
    await until(() => node.context.state === 'closed');
    expect([...new Set(chunks.map(({ length }) => length)), trackOf(node).readyState]).to.eql([320, 'ended']);
  },

  "is heard at its plan's rate, across a change of device, and then closes its device and its context": mainOnly(
    async (bench) => {
      allowScriptedTrackEvents();
      const plan = design({ inputRate: 32000, outputRate: 16000 });
      const node = await bench.openMicrophone({ plan, audio: RAW });
      expect([node instanceof bench.api.AudioWorkletNode, node.context.sampleRate]).to.eql([true, 32000]);
      const chunks = [];
      await hear(node, chunks);
      const heard = chunks.length - 1;
      const first = trackOf(node);
      const missing = await failure(node.setDevice('no such device'));
      expect([missing.name, missing.cause.name]).to.eql(['OverconstrainedError', 'OverconstrainedError']);
      expect(first.readyState).to.equal('live');
      // A page cannot unplug a device, so this is the event that the browser would fire.
      first.dispatchEvent(new Event('ended'));
      await until(() => trackOf(node) !== first);
      const devices = await navigator.mediaDevices.enumerateDevices();
      await node.setDevice(devices.findLast(({ kind }) => kind === 'audioinput').deviceId);
      expect([first.readyState, trackOf(node).readyState]).to.eql(['ended', 'live']);
      expect(trackOf(node).getSettings().echoCancellation).to.equal(false);
      await hear(node, chunks, node.context.currentTime + 0.05);
      const ending = node.end();
      expect(trackOf(node).readyState).to.equal('ended');
      await ending;
      await until(() => node.context.state === 'closed');
      chunks.push(...(await readAll(node)));
      // With its tail, the capture is a whole number of render quanta, each 64 frames here.
      expect(concat(chunks).length % 64).to.equal(0);
      expect(node.timeOf(chunks.at(-1)) - node.timeOf(chunks[heard])).to.be.closeTo(
        (chunks.length - 1 - heard) / 50,
        1e-9,
      );
    },
  ),

  async 'forwards mute and unmute from its track'(bench) {
    allowScriptedTrackEvents();
    const node = await bench.openMicrophone({ outputRate: 16000, context: await bench.live() });
    const events = [];
    node.onmute = ({ type }) => events.push(type);
    node.addEventListener('unmute', ({ type }) => events.push(type));
    for (const type of ['mute', 'unmute']) {
      Object.defineProperty(trackOf(node), 'muted', { value: type === 'mute', configurable: true });
      trackOf(node).dispatchEvent(new Event(type));
    }
    expect(events).to.eql(['mute', 'unmute']);
  },

  async 'finishes its loop when a borrowed track ends, unless ended has a listener'(bench) {
    const context = await bench.live();
    const stream = await navigator.mediaDevices.getUserMedia({ audio: true });
    const open = () => bench.openMicrophone({ outputRate: 16000, context, stream });
    const [withListener, withoutListener] = [await open(), await open()];
    const removed = () => {};
    withoutListener.addEventListener('ended', removed);
    withoutListener.removeEventListener('ended', removed);
    const ended = once(withListener, 'ended');
    stream.getTracks()[0].stop();
    await Promise.all([ended, readAll(withoutListener)]);
    const endTime = context.currentTime;
    let chunkTime = 0;
    for await (const chunk of withListener) {
      chunkTime = withListener.timeOf(chunk);
      if (chunkTime > endTime + 0.1) break;
    }
    expect(chunkTime).to.be.above(endTime + 0.1);
  },

  async 'releases its device and its context at the end of an await using scope'(bench) {
    let released;
    {
      await using node = await bench.openMicrophone({ outputRate: 16000 });
      released = node;
    }
    expect([trackOf(released).readyState, released.context.state]).to.eql(['ended', 'closed']);
  },

  'gives a Worker its tail before its context closes, whichever side ends it': mainOnly(async (bench) => {
    for (const ends of ['page', 'worker']) {
      const controller = new AbortController();
      // The chunk is never full, so all that is captured is in the tail.
      const node = await bench.openMicrophone({ outputRate: 16000, chunkFrames: 2 ** 20, signal: controller.signal });
      const worker = new Worker('/capture-worker.js', { type: 'module' });
      const port = node.createPort();
      worker.postMessage(port, [port]);
      await once(worker, 'message');
      const start = node.context.currentTime;
      await until(() => node.context.currentTime > start + 0.1);
      const report = once(worker, 'message');
      if (ends === 'page') controller.abort();
      else worker.postMessage('end');
      expect((await report).data).to.be.at.least(1500);
      await until(() => node.context.state === 'closed');
      expect(trackOf(node).readyState).to.equal('ended');
      worker.terminate();
    }
  }),

  async "stops its device by every way out, and never closes the user's context"(bench) {
    const streams = [];
    const { mediaDevices } = navigator;
    const getUserMedia = mediaDevices.getUserMedia.bind(mediaDevices);
    let prompt;
    mediaDevices.getUserMedia = async (constraints) => {
      await prompt;
      return streams[streams.push(await getUserMedia(constraints)) - 1];
    };
    const stopped = (count) =>
      until(() => streams.length === count && streams.every((stream) => stream.getTracks()[0].readyState === 'ended'));
    const context = await bench.live();
    const open = (options) => bench.openMicrophone({ outputRate: 16000, context, ...options });

    for await (const _ of await open()) break;
    await stopped(1);
    (await open()).dispose();
    await stopped(2);
    const controller = new AbortController();
    const aborting = failure(open({ signal: controller.signal }));
    controller.abort('unmounted');
    expect(await aborting).to.equal('unmounted');
    await stopped(3);
    expect(context.state).to.equal('running');
    await open();
    prompt = once(context, 'statechange');
    const closing = failure(open());
    await context.close();
    expect((await closing).name).to.equal('AbortError');
    await stopped(5);
  },
};
