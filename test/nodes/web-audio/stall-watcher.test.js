// When a node is stalled, and when a failed context is started again, on fake timers.
import { execFileSync } from 'node:child_process';
import { getEventListeners } from 'node:events';
import { connectPlayer, createCaptureNode, createPlayerNode, createRoundTripNode } from 'polyphase-resampler';
import { describe, expect, test, vi } from 'vitest';
import { FailingContext, useFakeTimers } from '../../support/failing-context.js';
import { settled } from '../../support/fake-audio.js';

useFakeTimers();

function eventsOf(node) {
  const events = [];
  for (const type of ['stalled', 'recovered']) node.addEventListener(type, () => events.push(type));
  return events;
}

/** A player on a context with these members, half a second in. */
async function open(members) {
  const context = Object.assign(new FailingContext(), members);
  const player = await settled(createPlayerNode(context, { inputRate: 24000 }));
  const events = eventsOf(player);
  await context.pass(0.5);
  return { context, player, events };
}

describe('a hang', () => {
  test('is told within 2 s to every kind of node and to Workers, as is its end', async () => {
    const { context, player } = await open();
    const nodes = [
      player,
      await settled(createCaptureNode(context, { outputRate: 16000 })),
      await settled(createRoundTripNode(context, { rate: 16000 })),
      await settled(connectPlayer(player.createPort())),
    ];
    const events = nodes.map(eventsOf);
    player.onstalled = player.onrecovered = vi.fn();
    context.device = 'hung';
    await context.pass(1.5);
    expect(nodes.map(({ stalled }) => stalled)).toEqual([true, true, true, true]);
    await context.pass(3);
    context.device = 'working';
    await context.pass(0.3);
    expect(nodes.map(({ stalled }) => stalled)).toEqual([false, false, false, false]);
    expect(events).toEqual(nodes.map(() => ['stalled', 'recovered']));
    expect([player.onstalled.mock.calls.length, context.resumedAt]).toEqual([2, []]);
    expect(() => Object.assign(player, { stalled: true })).toThrow(/read-only/);
  });

  test('is known to a node and a Worker that come during it', async () => {
    const { context } = await open();
    context.device = 'hung';
    await context.pass(2);
    const late = await settled(createPlayerNode(context, {}));
    expect([late.stalled, (await settled(connectPlayer(late.createPort()))).stalled]).toEqual([true, true]);
  });

  test("ends with the program's suspend(), though the state cannot change", async () => {
    const { context, events } = await open();
    context.device = 'hung';
    await context.pass(2);
    context.suspend();
    await context.pass(3);
    expect([context.state, events]).toEqual(['running', ['stalled', 'recovered']]);
  });
});

test('an interruption is a stall, and is left for the system to end', async () => {
  const { context, events } = await open();
  context.setState('interrupted');
  await context.pass(2);
  context.setState('running');
  await context.pass(0.3);
  expect([events, context.resumedAt]).toEqual([['stalled', 'recovered'], []]);
});

describe('an interruption that ends in suspended, as on iOS', () => {
  /** Interrupts a context for 2 s. `gestures` stands in for the window. */
  async function interrupt(members) {
    const gestures = new EventTarget();
    vi.stubGlobal('addEventListener', gestures.addEventListener.bind(gestures));
    const opened = await open(members);
    opened.context.setState('interrupted');
    await opened.context.pass(2);
    return { ...opened, gestures };
  }

  test('is resumed at once', async () => {
    const { context, events, gestures } = await interrupt();
    context.setState('suspended');
    await context.pass(0.3);
    expect([context.state, events]).toEqual(['running', ['stalled', 'recovered']]);
    expect(getEventListeners(gestures, 'click')).toEqual([]);
  });

  test('stays a stall, in Workers too, until a gesture resumes it', async () => {
    const { context, player, events, gestures } = await interrupt();
    const worker = await settled(connectPlayer(player.createPort()));
    context.device = 'absent';
    context.setState('suspended');
    await context.pass(3);
    expect([events, worker.stalled, context.resumedAt.length]).toEqual([['stalled'], true, 1]);
    context.device = 'working';
    gestures.dispatchEvent(new Event('touchend'));
    await context.pass(0.3);
    expect([context.state, events, worker.stalled]).toEqual(['running', ['stalled', 'recovered'], false]);
  });

  test.each(['during', 'after'])('is not resumed if the program calls suspend() %s it', async (when) => {
    const { context, player, gestures } = await interrupt();
    context.device = 'absent';
    if (when === 'during') context.suspend();
    context.setState('suspended');
    await context.pass(1);
    if (when === 'after') context.suspend();
    context.device = 'working';
    gestures.dispatchEvent(new Event('click'));
    await context.pass(3);
    expect([context.state, player.stalled]).toEqual(['suspended', false]);
  });

  test('is not resumed if the context was suspended before its first node', async () => {
    const { context, events } = await interrupt({ state: 'suspended', frame: 128 });
    context.setState('suspended');
    await context.pass(3);
    expect([events, context.resumedAt]).toEqual([[], []]);
  });

  test('leaves no gesture listener once the last node is disposed of', async () => {
    const { context, player, gestures } = await interrupt();
    context.device = 'absent';
    context.setState('suspended');
    await context.pass(1);
    expect(getEventListeners(gestures, 'click')).toHaveLength(1);
    player.dispose();
    expect(getEventListeners(gestures, 'click')).toEqual([]);
  });
});

describe('it is no stall', () => {
  test.each([
    ['a pause of the clock for 0.7 s', (context) => Object.assign(context, { device: 'hung' }), 0.7],
    ['suspend()', (context) => context.suspend(), 5],
    ['a suspend() that goes round the wrapper', (context) => FailingContext.prototype.suspend.call(context), 5],
    ['an interruption after suspend()', (context) => context.suspend().then(() => context.setState('interrupted')), 5],
  ])('%s', async (_, act, seconds) => {
    const { context, events } = await open();
    await act(context);
    await context.pass(seconds);
    expect(events).toEqual([]);
  });

  test('a page that was blocked, or whose timers are throttled, and that reads an old time once', async () => {
    const { context, events } = await open();
    const clock = performance;
    let lost = 0;
    vi.stubGlobal('performance', { now: () => clock.now() + lost });
    for (let i = 0; i < 5; i++) {
      lost += 60_000;
      vi.advanceTimersByTime(250);
      await context.pass(0.25);
    }
    expect(events).toEqual([]);
  });

  test('an offline context that has yet to render', async () => {
    const { context, player } = await open({ startRendering() {}, device: 'hung' });
    await context.pass(3);
    expect([player.stalled, vi.getTimerCount()]).toEqual([false, 0]);
  });
});

describe('a context that has never run', () => {
  test.each([
    ['Firefox allows sound, and a track wants it', 'allowed', true, true],
    ['Firefox allows sound, and nothing wants it', 'allowed', false, false],
    ['Firefox waits for a gesture', 'disallowed', true, false],
    ['another browser waits for a gesture', undefined, true, false],
  ])('%s', async (_, policy, plays, stalled) => {
    vi.stubGlobal('navigator', policy && { getAutoplayPolicy: () => policy });
    const { context, player } = await open({ state: 'suspended', device: 'absent' });
    if (plays) player.open();
    await context.pass(2);
    expect(player.stalled).toBe(stalled);
  });
});

describe("after a context's error", () => {
  test('it is started again, and a track loses nothing', async () => {
    const { context, player, events } = await open();
    const { finished } = player.play(new Float32Array(1200).fill(0.5));
    await context.pass(0.25);
    context.fail();
    expect(player.stalled).toBe(true);
    await context.pass(2);
    expect([events, context.resumedAt.length]).toEqual([['stalled', 'recovered'], 1]);
    expect(await finished).toEqual({ complete: true, playedFrames: 1200 });
  });

  test('attempts come at growing intervals of up to 2 s, until one works', async () => {
    const { context, events } = await open();
    context.fail('absent');
    await context.pass(6);
    context.device = 'working';
    await context.pass(6);
    expect(context.resumedAt.map((time) => time - 500)).toEqual([250, 750, 1750, 3750, 5750, 7750]);
    expect(events).toEqual(['stalled', 'recovered']);
  });

  test.each(['before it', 'in its event', 'in the stalled event', 'between attempts'])(
    "the program's suspend() %s holds until its resume(), which then works",
    async (when) => {
      const { context, player } = await open();
      const suspend = () => context.suspend();
      if (when === 'before it') await suspend();
      if (when === 'in its event') context.addEventListener('error', suspend);
      if (when === 'in the stalled event') player.addEventListener('stalled', suspend, { once: true });
      context.fail('absent');
      await context.pass(1);
      if (when === 'between attempts') suspend();
      context.device = 'working';
      await context.pass(5);
      expect([context.state, player.stalled]).toEqual(['suspended', false]);
      context.resume();
      await context.pass(2.5);
      expect([context.state, player.stalled]).toEqual(['running', false]);
    },
  );

  test('one that was suspended before its first node is left so', async () => {
    const { context, events } = await open({ state: 'suspended', frame: 128 });
    context.fail();
    await context.pass(3);
    expect([events, context.resumedAt]).toEqual([[], []]);
  });

  test('close() ends the attempts', async () => {
    const { context, player } = await open();
    context.fail('absent');
    await context.close();
    await context.pass(3);
    expect([player.stalled, context.resumedAt, vi.getTimerCount()]).toEqual([false, [], 0]);
  });
});

describe('the watcher', () => {
  test('is one for a context, and leaves nothing when its last node goes', async () => {
    const { context, player } = await open();
    const capture = await settled(createCaptureNode(context, { outputRate: 16000 }));
    expect(vi.getTimerCount()).toBe(1);
    player.dispose();
    expect(vi.getTimerCount()).toBe(1);
    await settled(capture.end());
    expect([vi.getTimerCount(), getEventListeners(context, 'error')]).toEqual([0, []]);
    expect([context.suspend, context.resume]).toEqual([
      FailingContext.prototype.suspend,
      FailingContext.prototype.resume,
    ]);
  });

  test('keeps neither a forgotten context nor a Node process alive', () => {
    const script = `
      import { createPlayerNode } from 'polyphase-resampler';
      import { FakeContext, settle, settled } from './test/support/fake-audio.js';
      const open = async () => (await settled(createPlayerNode(new FakeContext(), {}))).context;
      const forgotten = await open().then((context) => new WeakRef(context));
      globalThis.kept = await open();
      await settle();
      gc();
      console.log(forgotten.deref() ? 'kept' : 'collected');`;
    const flags = ['--expose-gc', '--input-type=module', '-e', script];
    expect(execFileSync(process.execPath, flags, { encoding: 'utf8', timeout: 30_000 })).toBe('collected\n');
  });
});
