// A scripted conversation with a barge-in, for any stand-in of voice-services.js, and a judge of its recording.
// Each reply is a tone of its own, so the recording alone shows how long each one sounded. page/listener.js gives the cues.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { fitTone, tone } from './signals.js';
import { toS16 } from './speech-server.js';

/** Each has a whole number of periods in the judge's window of 2 ms, so none is taken for another. */
const TONES = {
  first: { frequency: 1000, amplitude: 0.5 },
  cut: { frequency: 2000, amplitude: 0.5 },
  late: { frequency: 5000, amplitude: 0.5 },
  last: { frequency: 3500, amplitude: 0.8 },
};

/** How much of the second reply is sent before the barge-in, the cue for that, and the range of what can be heard. */
export const CUTS = {
  'while it is arriving': { seconds: 3, cue: 'the time to cut', heard: [1.2, 2.9] },
  'after all of it has arrived': { seconds: 3, whole: true, cue: 'the time to cut', heard: [1.2, 2.9] },
  'after it has run dry': { seconds: 1.25, cue: 'well after the time to cut', heard: [1.23, 1.27] },
  'before its first chunk': { seconds: 0, cue: 'well after the first reply', heard: [0, 0] },
};

export const LISTENER_ROUTE = { '/listener.js': readFileSync('test/support/page/listener.js') };

/** Sends a tone in chunks of 0.1 s, about ten times as fast as it plays. */
export async function speak(service, reply, name, seconds) {
  const { frequency, amplitude } = TONES[name];
  const bytes = toS16(tone(frequency, 24000, seconds * 24000, { amplitude }));
  for (let at = 0; at < bytes.length; at += 4800) {
    service.audio(reply, bytes.subarray(at, at + 4800));
    await sleep(10);
  }
}

/** Three replies. The second is queued behind the first, and is cut with half a second of it still on its way. */
export async function converse(service, { seconds, whole, cue }, reached) {
  await service.begin(0);
  await speak(service, 0, 'first', 0.5);
  service.end(0);
  await service.begin(1);
  await speak(service, 1, 'cut', seconds);
  if (whole) service.end(1);
  await reached(cue);
  await service.bargeIn();
  if (!whole) {
    await speak(service, 1, 'late', 0.5);
    service.endCut(1);
  }
  await service.begin(2);
  await speak(service, 2, 'last', 0.25);
  service.end(2);
}

/** Three whole replies, and a barge-in while the first of them sounds and the others are queued. */
export async function cutQueuedReplies(service, reached) {
  for (const [reply, seconds] of [10, 0.2, 0.2].entries()) {
    await service.begin(reply);
    service.audio(reply, toS16(tone(1000, 24000, seconds * 24000, { amplitude: 0.5 })));
    service.end(reply);
  }
  await reached('sounding');
  await service.bargeIn();
}

/** `cuts` has the id and the seconds of each report after `cutQueuedReplies`, and `ids` those of its three replies. */
export function expectQueuedRepliesCut(cuts, ids) {
  const isPartial = (seconds) => seconds > 0 && seconds < 10;
  expect(cuts).toEqual(ids.map((id, index) => [id, index === 0 ? expect.toSatisfy(isPartial) : 0]));
}

/** The seconds for which a tone is above half of its level in a 48 kHz recording, in steps of 0.25 ms. */
function secondsOf({ frequency, amplitude }, recording) {
  let steps = 0;
  for (let at = 0; at + 96 <= recording.length; at += 12) {
    if (fitTone(recording, frequency, 48000, at, at + 96).gain > amplitude / 2) steps++;
  }
  return steps / 4000;
}

/** The cut reply sounded for the `reported` seconds, none of its late chunks did, and the others played whole. */
export function expectHeard(speakers, cut, reported, label) {
  const {
    first,
    cut: heard,
    late,
    last,
  } = Object.fromEntries(Object.entries(TONES).map(([name, sound]) => [name, secondsOf(sound, speakers)]));
  console.log(`${label}: reported ${(1000 * reported).toFixed(1)} ms, recorded ${(1000 * heard).toFixed(1)} ms`);
  expect(late).toBe(0);
  expect(Math.abs(reported - heard)).toBeLessThan(0.02);
  expect(heard).toBeGreaterThanOrEqual(cut.heard[0]);
  expect(heard).toBeLessThanOrEqual(cut.heard[1]);
  expect(Math.abs(first - 0.5)).toBeLessThan(0.02);
  expect(Math.abs(last - 0.25)).toBeLessThan(0.02);
}
