// The Listen view: connects the controls to a source (a clip or the microphone) and to the audio graph.
import type { Preset } from 'polyphase-resampler';
import { AudioContext } from 'standardized-audio-context';
import { settings, updateSettings } from '../settings.ts';
import { SIGNALS } from '../signals.ts';
import { chosen, element, input, kilohertz, on, onDrop, onFiles, showError, type View } from '../ui/dom.ts';
import { openMicrophone } from '../ui/microphone.ts';
import { type AudioFile, readAudioFile } from '../work/read-audio-file.ts';
import { ClipSource } from './clip-source.ts';
import { describeConversion, fillFixedControls, fillSettingsControls, formatTime, showSource } from './controls.ts';
import { applyDesigns } from './designs.ts';
import { Display } from './display.ts';
import { describeDownload, enableDownload } from './download.ts';
import { Graph } from './graph.ts';
import { PathChoice, type PathState } from './path-choice.ts';
import markup from './view.html?raw';

/** Made on the first Play, because browsers start audio only from a gesture. */
let opening: Promise<Graph> | undefined;
let graph: Graph | undefined;
let deviceRate: number;
let paths: PathChoice;
let source: ClipSource | undefined;
let releaseMicrophone: (() => void) | undefined;
let file: AudioFile | undefined;
/**
 * Counts changes of source. Opening a source takes time, so each attempt notes the count at its start, and discards its
 * result if the count has changed by the end.
 */
let sourceGeneration = 0;
/** Whether the page, and not the user, muted the output, to prevent feedback. */
let mutedForMicrophone = false;

const isPlaying = (): boolean => Boolean(releaseMicrophone ?? source?.playing);
const isMuted = (): boolean => element('#mute').ariaPressed === 'true';

function showStatus(status?: string): void {
  element('#play').textContent = isPlaying() ? 'Pause' : 'Play';
  if (status) element('#status').textContent = status;
}

async function setMuted(muted: boolean): Promise<void> {
  element('#mute').ariaPressed = String(muted);
  await graph?.monitor.set(!muted);
}

function chosenClip(): AudioFile | undefined {
  if (chosen('source') !== 'signal') return chosen('source') === 'file' ? file : undefined;
  const { label, synthesize } = SIGNALS[input('#signal').value as keyof typeof SIGNALS];
  return { name: label, sampleRate: deviceRate, channels: [synthesize(deviceRate, settings.outputRate / 2)] };
}

/** A context tells its rate without a gesture, though it may not play. */
function probeDeviceRate(): number {
  const probe = new window.AudioContext();
  void probe.close();
  return probe.sampleRate;
}

function describeRates(): void {
  describeConversion(deviceRate, file?.sampleRate);
  describeDownload({ signal: deviceRate, file: file?.sampleRate }[chosen('source')]);
}

async function updateDesigns(): Promise<void> {
  const applied = settings;
  const states = await applyDesigns(applied, deviceRate, graph);
  if (applied === settings) paths.update(states);
}

/** Has the browser convert `clip` at the current rate, and disables the "Browser" path if it cannot. */
async function updateBrowserPath(clip: ClipSource | undefined): Promise<void> {
  const [{ outputRate }, generation] = [settings, sourceGeneration];
  let browser: PathState = {};
  if (chosen('source') === 'microphone')
    browser = { disabled: true, note: 'The browser’s own conversion needs a whole clip, which a microphone is not.' };
  await clip?.setRate(outputRate).catch(({ message }: Error) => {
    browser = { disabled: true, note: message };
  });
  if (outputRate === settings.outputRate && generation === sourceGeneration) paths.update({ browser });
}

async function openGraph(): Promise<Graph> {
  graph = await Graph.create(new AudioContext({ latencyHint: 'balanced' }));
  // The output device may have changed since the view was opened.
  deviceRate = graph.context.sampleRate;
  describeRates();
  await updateDesigns();
  return graph;
}

function closeSource(): void {
  sourceGeneration++;
  void source?.close();
  releaseMicrophone?.();
  source = undefined;
  releaseMicrophone = undefined;
  showStatus();
}

async function startMicrophone(graph: Graph, generation: number): Promise<void> {
  showStatus('Waiting for the microphone…');
  mutedForMicrophone ||= !isMuted();
  await setMuted(true);
  const onLost = (error: Error): void => {
    closeSource();
    showStatus('The microphone is off.');
    showError(error);
  };
  const release = await openMicrophone(graph.input, element('#device'), onLost).catch((error) =>
    generation === sourceGeneration ? onLost(error) : undefined,
  );
  if (!release || generation !== sourceGeneration) return release?.();
  releaseMicrophone = release;
  showStatus('Listening to the microphone.');
}

async function startClip(graph: Graph, generation: number): Promise<void> {
  // Unmute if the page muted for the microphone, but not if the user did.
  void setMuted(isMuted() && !mutedForMicrophone);
  mutedForMicrophone = false;
  const clip = chosenClip();
  if (!clip) return showStatus('Choose a file.');
  const opened = await ClipSource.open(graph, clip);
  // The rate may be changed while the browser converts.
  for (let rate = 0; rate !== settings.outputRate && generation === sourceGeneration;) {
    rate = settings.outputRate;
    await updateBrowserPath(opened);
  }
  if (generation !== sourceGeneration) return opened.close();
  source = opened;
  opened.onEnded = showStatus;
  opened.setSpeed(Number(input('#speed').value));
  opened.playing = true;
  await opened.setLoop(input('#loop').checked);
  const { name, sampleRate, channels, notice = '' } = clip;
  showStatus(
    `${name}: ${kilohertz(sampleRate)}, ${channels.length} channel${channels.length > 1 ? 's' : ''}. ${notice}`,
  );
}

async function start(): Promise<void> {
  closeSource();
  showSource();
  describeRates();
  void updateBrowserPath(undefined);
  const generation = sourceGeneration;
  opening ??= openGraph();
  const graph = await opening.catch((error) => {
    opening = undefined;
    throw error;
  });
  await graph.context.resume();
  if (generation === sourceGeneration)
    await (chosen('source') === 'microphone' ? startMicrophone : startClip)(graph, generation);
}

async function setPlaying(playing: boolean): Promise<void> {
  if (source) await source.move(playing);
  else if (playing) await start();
  else closeSource();
  showStatus();
}

async function loadFile([picked]: File[]): Promise<void> {
  file = await readAudioFile(picked);
  input('[name=source][value=file]').checked = true;
  await start();
}

/** Applies the current rate and designs to whatever is playing. */
async function convert(): Promise<void> {
  describeRates();
  await Promise.all([updateDesigns(), updateBrowserPath(source)]);
}

export function mount(root: HTMLElement): View {
  root.innerHTML = markup;
  deviceRate = probeDeviceRate();
  paths = new PathChoice((heard) => graph?.hear(heard));
  fillFixedControls();
  enableDownload(chosenClip);
  on('#play', 'click', () => setPlaying(!isPlaying()));
  on('#mute', 'click', () => {
    mutedForMicrophone = false;
    return setMuted(!isMuted());
  });
  for (const control of ['#source', '#signal', '#device']) on(control, 'change', start);
  onFiles('#file', loadFile);
  on('#seek', 'input', () => source?.move(source.playing, input('#seek').valueAsNumber));
  on('#loop', 'change', () => source?.setLoop(input('#loop').checked));
  on('#speed', 'change', () => source?.setSpeed(Number(input('#speed').value)));
  on('#rate', 'change', async () => {
    updateSettings({ outputRate: Number(chosen('rate')) });
    await convert();
    // The two tones are placed around half the chosen rate, so they must be synthesised again.
    if (isPlaying() && chosen('source') === 'signal' && input('#signal').value === 'tones') await start();
  });
  on('#preset', 'change', () => {
    updateSettings({ a: { ...settings.a, quality: chosen('preset') as Preset } });
    return convert();
  });
  onDrop(root, loadFile);

  const display = new Display();
  const animate = (): void => {
    requestAnimationFrame(animate);
    if (graph && isPlaying()) display.update(graph);
    if (!source) return;
    if (!input('#seek').matches(':active')) input('#seek').valueAsNumber = source.position;
    element('#time').textContent = `${formatTime(source.position * source.duration)} / ${formatTime(source.duration)}`;
  };
  animate();
  return {
    enter(): void {
      fillSettingsControls();
      convert().catch(showError);
    },
    leave: () => void setPlaying(false),
  };
}
