// The README's examples and the voice recipes, with their import changed to the lite entry.
import { afterAll, describe, expect, test } from 'vitest';
import { launchChromium } from '../support/browser.js';
import { CUTS } from '../support/conversation.js';
import { launchFirefox } from '../support/engines.js';
import { setUpRecipePage } from '../support/recipe-page.js';
import { testConversations } from '../support/recipes/voice.js';
import { tone } from '../support/signals.js';
import { startSoundServer } from '../support/sound-server.js';
import { toS16 } from '../support/speech-server.js';

let device;

afterAll(() => device?.close());

async function openFirefox() {
  device ??= await startSoundServer();
  return launchFirefox(device.env);
}

describe.each([
  ['Chromium', launchChromium, false],
  ['Chromium, under a strict policy', launchChromium, true],
  ['Firefox', openFirefox, false],
])('in %s', (_, launch, strict) => {
  const run = setUpRecipePage({ launch, lite: true, strict });

  test("the README's examples capture and play", async () => {
    const { chunk, result } = await run(
      [],
      async ({ load, mark, until }) => {
        const logged = [];
        console.log = (value) => logged.push(value);
        mark('click');
        await load('/readme/playback.js');
        load('/readme/microphone.js');
        await until(() => logged.length > 1);
        return { result: logged[0], chunk: [logged[1].constructor.name, logged[1].length] };
      },
      () => ({ routes: { '/speech.pcm': toS16(tone(440, 24000, 7200, { amplitude: 0.5 })) } }),
    );
    expect([result, chunk]).toEqual([{ complete: true, playedFrames: 7200 }, ['Int16Array', 320]]);
  });

  testConversations(run, Object.entries(CUTS).slice(0, 1));
});
