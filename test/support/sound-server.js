import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { program, waitFor } from './programs.js';

export const SILENT_SPEAKER = 'module-null-sink rate=48000 norewinds=1';

/**
 * A private PulseAudio server, by default with one silent speaker: without one, Firefox and WebKit never start a
 * real-time context. Programs that are given its `env` use it. With `rescueStreams: false`, removing a device that is not
 * the default kills its streams; by default the server moves them to another device.
 */
export async function startSoundServer(modules = [SILENT_SPEAKER], { rescueStreams = true } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'resampler-pulse-'));
  const socket = join(folder, 'socket');
  const env = { ...process.env, HOME: folder, XDG_RUNTIME_DIR: folder, PULSE_SERVER: `unix:${socket}` };
  // The socket comes last, so that the devices are there by the time that it is.
  const loads = [...modules, `module-native-protocol-unix auth-anonymous=1 socket=${socket}`];
  const flags = ['-n', '--exit-idle-time=-1', '--use-pid-file=no', ...loads.flatMap((module) => ['-L', module])];
  const configPath = join(folder, 'daemon.conf');
  writeFileSync(configPath, `rescue-streams = ${rescueStreams}\n`);
  const serverEnv = { ...env, PULSE_SERVER: undefined, PULSE_CONFIG: configPath };
  let server;
  let exited;

  async function start() {
    rmSync(socket, { force: true });
    server = spawn(program('pulseaudio'), flags, { env: serverEnv, stdio: 'ignore' });
    exited = once(server, 'exit');
    await waitFor('PulseAudio', () => existsSync(socket));
  }

  async function kill() {
    server.kill('SIGKILL');
    await exited;
  }

  await start();
  return {
    env,
    start,
    kill,
    hang: () => server.kill('SIGSTOP'),
    goOn: () => server.kill('SIGCONT'),
    async close() {
      await kill();
      // The browser's last writes to its home can still be under way.
      await rm(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
