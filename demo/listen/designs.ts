// Applies designs A and B at the device's rate, and says which paths can then be heard.
import { designRoundTrip } from 'polyphase-resampler';
import { atFixedSpeed } from '../filter.ts';
import type { Settings } from '../link.ts';
import { kilohertz } from '../ui/dom.ts';
import { DELAY_SECONDS, type Graph } from './graph.ts';
import type { PathState } from './path-choice.ts';

/** Says why a design, such as "A", cannot be made between two rates. */
export function describeRefusal(name: string, from: number, to: number, { message }: Error): string {
  return `Design ${name} cannot convert ${kilohertz(from)} to ${kilohertz(to)}: ${message}.`;
}

/** Before the first Play there is no graph, and the designs are only tried. */
export async function applyDesigns(
  settings: Settings,
  deviceRate: number,
  graph: Graph | undefined,
): Promise<Record<'a' | 'b' | 'difference', PathState>> {
  async function apply(key: 'a' | 'b'): Promise<PathState> {
    const name = key.toUpperCase();
    const filter = { ...atFixedSpeed(settings[key]), rate: settings.outputRate };
    try {
      await graph?.designs[key].setFilter(filter);
      const { latency } = graph?.designs[key] ?? designRoundTrip({ ...filter, contextRate: deviceRate });
      // The extra millisecond allows for the delay's being rounded to whole frames.
      if (latency <= DELAY_SECONDS + 1e-3) return {};
      return { note: `Design ${name} takes over ${1000 * DELAY_SECONDS} ms, so it plays later than the others.` };
    } catch (error) {
      return { disabled: true, note: describeRefusal(name, deviceRate, filter.rate, error as Error) };
    }
  }
  const [a, b] = await Promise.all([apply('a'), apply('b')]);
  // Subtracting a late A would give a comb filter, and not what A changes.
  const needs = a.disabled ? 'design A' : 'design A in step with the original';
  return { a, b, difference: a.note ? { disabled: true, note: `Difference needs ${needs}.` } : {} };
}
