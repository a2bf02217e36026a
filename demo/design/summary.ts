// The card that describes one plan in the Design view.
import type { Costs, DesignOptions, Plan } from 'polyphase-resampler';
import { attempt, make } from '../ui/dom.ts';

const compactNumber = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 }).format;
const rate = (hertz: number): HTMLElement => make('li', { className: 'rate' }, `${Number(hertz.toFixed(2))} Hz`);
/** A lower echo, in dB, is only the rounding of float64. */
const ECHO_FLOOR = -250;

function describeEcho(echo: number | undefined): string {
  if (echo === undefined) return 'Unknown';
  return echo < ECHO_FLOOR ? 'None' : `${echo.toFixed(1).replace('-', '−')} dB`;
}

function costs({ taps, multipliesPerSecond, tableBytes, latency }: Costs): [name: string, value: string][] {
  return [
    ['Taps', String(taps)],
    ['Multiplies/s', compactNumber(multipliesPerSecond)],
    ['Tables', `${(tableBytes / 1000).toFixed(1)} kB`],
    ['Latency', `${(1000 * latency).toFixed(2)} ms`],
  ];
}

function figures(className: string, pairs: [string, string][]): HTMLElement {
  return make(
    'dl',
    { className },
    ...pairs.map(([name, value]) => make('div', {}, make('dt', {}, name), make('dd', {}, value))),
  );
}

/** A JavaScript snippet that designs the same plan. */
function codeFor(options: DesignOptions): string {
  const literal = JSON.stringify(options)
    .replace(/"(\w+)":/g, '$1: ')
    .replace(/[{,]/g, '$& ')
    .replaceAll('}', ' }')
    .replaceAll('"', "'");
  return `import { design } from 'polyphase-resampler';\n\nconst plan = design(${literal});\n`;
}

/** A plan's stages as a diagram, with its measured response, its costs and its code. `index` is 0 for A and 1 for B. */
export function summary(index: number, options: DesignOptions, plan: Plan): HTMLElement {
  const { passband, ripple, attenuation, echo, dcGain } = plan.achieved;
  const name = `Design ${'AB'[index]}`;
  const stages = plan.stages.flatMap((stage) => [
    make(
      'li',
      { className: 'stage' },
      make(
        'b',
        {},
        [stage.up > 1 && `↑${stage.up}`, stage.down > 1 && `↓${stage.down}`].filter(Boolean).join(' ') || '1:1',
      ),
      make('small', {}, [...new Set([stage.method, stage.structure])].join(', ')),
      figures('', costs(stage)),
    ),
    rate(stage.outputRate),
  ]);
  const code = make('pre', { hidden: true }, codeFor(options));
  const copy = make('button', { type: 'button' }, 'Copy as code');
  copy.onclick = (): void =>
    attempt(async () => {
      code.hidden = false;
      await navigator.clipboard.writeText(codeFor(options));
      copy.textContent = 'Copied';
    });
  return make(
    'section',
    { className: 'card', ariaLabel: `${name} as planned` },
    make('div', { className: 'row apart' }, make('h2', { className: `key ${index ? 'second' : 'first'}` }, name), copy),
    code,
    make('ol', { className: 'diagram' }, rate(plan.inputRate), ...stages),
    figures('readouts', [
      ['Flat to', passband.toFixed(3)],
      ['Ripple', `±${Number(ripple.toFixed(ripple < 1 ? 4 : 1))} dB`],
      ['Echo', describeEcho(echo)],
      ['DC gain', dcGain?.toFixed(7) ?? 'Unknown'],
      ['Rejection', plan.stages.length > 0 ? `${Math.max(0, attenuation).toFixed(1)} dB` : 'Unchanged'],
      ...costs(plan),
    ]),
  );
}
