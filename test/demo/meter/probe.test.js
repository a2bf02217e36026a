import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { probeFile } from '../../../demo/meter/probe-file';

// Users keep what they have converted. If this fails, give the new probe a new version, and go on reading this one.
test.each([
  [8000, '608df3053f8e9ffe933db08bea2fb8bdbf2c233adc2d6bda6c8990ef08519191'],
  [44100, '93d1c91dbfbbce7bfdd33e1801911a6e2bb832485ec7df21bfd5eac3459a5c45'],
])('version 1 of the probe has not changed, at %i Hz', async (rate, hash) => {
  const bytes = new Uint8Array(await probeFile(rate, 16).arrayBuffer());
  expect(createHash('sha256').update(bytes).digest('hex')).toBe(hash);
});
