// The Live view: connects the controls to a source, and to a connection that carries it to a live player.
import { AudioContext, type IAudioContext, type IGainNode } from 'standardized-audio-context';
import { chosen, element, input, on, onDrop, onFiles, showError, type View } from '../ui/dom.ts';
import { Fader } from '../ui/fader.ts';
import { openMicrophone } from '../ui/microphone.ts';
import { type AudioFile, readAudioFile } from '../work/read-audio-file.ts';
import { Connection } from './connection.ts';
import { applyPreset, chosenConditions, chosenOptions, chosenTarget, fillControls, showControls } from './controls.ts';
import { Display } from './display.ts';
import { LIVE_SIGNALS, playLoop } from './loop.ts';
import markup from './view.html?raw';

/** The two ends of every connection. The source plays into `input`, and `monitor` is the mute. */
interface Ends {
  readonly input: IGainNode<IAudioContext>;
  readonly monitor: Fader;
}

/** Not a multiple of a packet's 20 ms, so that readings fall all over the queue's sawtooth. */
const READING_INTERVAL_MS = 67;

/** Made on the first Play, because browsers start audio only from a gesture. */
let ends: Ends | undefined;
let file: AudioFile | undefined;
let display: Display;
/** Exists from Play until Stop. Aborting it stops the source, even one that is still opening. */
let playing: AbortController | undefined;
let connection: Connection | undefined;
/** Counts the connections closed, so that one which was overtaken while it opened is discarded. */
let connectionGeneration = 0;

const isMuted = (): boolean => element('#live-mute').ariaPressed === 'true';
const isConcealing = (): boolean => element('#live-conceal').ariaPressed === 'true';

function showStatus(status: string): void {
  element('#live-play').textContent = playing ? 'Stop' : 'Play';
  element('#live-status').textContent = status;
}

async function setMuted(muted: boolean): Promise<void> {
  element('#live-mute').ariaPressed = String(muted);
  element('#live-muted').hidden = !muted;
  await ends?.monitor.set(!muted);
}

function createEnds(): Ends {
  const context = new AudioContext({ latencyHint: 'interactive' });
  const monitor = new Fader(context, !isMuted());
  monitor.node.connect(context.destination);
  return { input: context.createGain(), monitor };
}

function disconnect(): void {
  connectionGeneration++;
  connection?.close();
  connection = undefined;
}

function stop(status = 'Press Play.'): void {
  playing?.abort();
  playing = undefined;
  disconnect();
  showStatus(status);
}

function fail(error: Error): void {
  stop();
  showError(error);
}

/** Replaces the connection with one of the chosen options. The source plays on. */
async function connect({ input, monitor }: Ends): Promise<void> {
  disconnect();
  const generation = connectionGeneration;
  try {
    const opened = await Connection.open(input, monitor.node, chosenOptions(), chosenConditions());
    if (generation === connectionGeneration) connection = opened;
    else opened.close();
    adjust();
    await opened.run();
  } catch (error) {
    if (generation === connectionGeneration) fail(error as Error);
  }
}

/** Applies the controls that need no new connection. */
function adjust(): void {
  if (!connection) return;
  connection.link.conditions = chosenConditions();
  connection.setTarget(chosenTarget());
  connection.setConceal(isConcealing());
}

function toggleConceal(): void {
  element('#live-conceal').ariaPressed = String(!isConcealing());
  adjust();
}

/** Plays the chosen source into `target` until `signal` aborts. Resolves to the status to show. */
async function openSource(target: IGainNode<IAudioContext>, signal: AbortSignal): Promise<string> {
  if (chosen('live-source') === 'microphone') {
    showStatus('Waiting for the microphone…');
    await setMuted(true);
    signal.throwIfAborted();
    const release = await openMicrophone(target, element('#live-device'), fail);
    if (signal.aborted) release();
    else signal.addEventListener('abort', release);
    return 'Sending the microphone.';
  }
  if (chosen('live-source') === 'file' && file) {
    showStatus(`Opening ${file.name}…`);
    await playLoop(target, file, signal);
    return `Sending ${file.name}. ${file.notice ?? ''}`;
  }
  const { label, synthesize } = LIVE_SIGNALS[input('#live-signal').value];
  const { sampleRate } = target.context;
  await playLoop(target, { sampleRate, channels: [synthesize(sampleRate)] }, signal);
  return `Sending the ${label.toLowerCase()}.`;
}

async function start(): Promise<void> {
  stop();
  if (chosen('live-source') === 'file' && !file) return showStatus('Choose a file.');
  playing = new AbortController();
  const { signal } = playing;
  showStatus('Starting…');
  try {
    ends ??= createEnds();
    await ends.input.context.resume();
    signal.throwIfAborted();
    const status = await openSource(ends.input, signal);
    signal.throwIfAborted();
    showStatus(status);
    display.clear();
    void connect(ends);
  } catch (error) {
    if (!signal.aborted) fail(error as Error);
  }
}

async function loadFile([picked]: File[]): Promise<void> {
  file = await readAudioFile(picked);
  input('[name=live-source][value=file]').checked = true;
  showControls();
  // The user may have left the view while the file was being read.
  if (!element('#live-view').hidden) await start();
}

export function mount(root: HTMLElement): View {
  root.innerHTML = markup;
  fillControls();
  display = new Display();
  root.addEventListener('input', showControls);
  on('#live-play', 'click', () => (playing ? stop() : start()));
  on('#live-mute', 'click', () => setMuted(!isMuted()));
  on('#live-conceal', 'click', toggleConceal);
  on('#live-preset', 'input', applyPreset);
  for (const name of ['source', 'signal', 'device']) on(`#live-${name}`, 'change', start);
  for (const name of ['conditions', 'auto', 'target']) on(`#live-${name}`, 'input', adjust);
  for (const name of ['preset', 'rate', 'format', 'clock', 'timestamps', 'steering'])
    on(`#live-${name}`, 'change', () => playing && ends && connect(ends));
  onFiles('#live-file', loadFile);
  onDrop(root, loadFile);
  setInterval(() => connection && display.update(connection), READING_INTERVAL_MS);
  return { leave: () => stop() };
}
