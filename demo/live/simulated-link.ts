// A network that delays, reorders and loses packets. It is told the time, so Node can test it.
import { seededRandom } from '../random.ts';

/** The least and the most of a uniform random draw. */
type Spread = readonly [number, number];

interface StallPattern {
  readonly label: string;
  /** Seconds until the first stall. */
  readonly first: Spread;
  /** Seconds from the end of one stall to the start of the next. Without it there is only one. */
  readonly gap?: Spread;
  /** A stall's length, as a fraction of the conditions' `stall`. */
  readonly length: Spread;
}

export type StallPatternName = 'regular' | 'often' | 'seldom' | 'once' | 'start';

export const STALL_PATTERNS: Record<StallPatternName, StallPattern> = {
  regular: { label: 'Every 1 to 3 s', first: [1, 3], gap: [1, 3], length: [1, 1] },
  often: { label: 'About every 4 s', first: [1, 3], gap: [0, 8], length: [0.3, 1] },
  seldom: { label: 'About every 12 s', first: [1, 3], gap: [0, 24], length: [0.3, 1] },
  once: { label: 'Once, after 3 s', first: [3, 3], length: [1, 1] },
  start: { label: 'Once, at the start', first: [0, 0], length: [1, 1] },
};

export interface LinkConditions {
  /** Each packet is delayed by a uniform random time up to this, in seconds. */
  readonly jitter: number;
  /** Whether jitter lets a packet pass those before it, as on UDP. Otherwise it waits for them, as on TCP. */
  readonly overtaking: boolean;
  /** The probability that a packet is held back for `HELD_SECONDS` more, while later ones pass it. */
  readonly reorder: number;
  /** The share of packets that are lost. */
  readonly loss: number;
  /** The mean number of packets that are lost in a row. At 1, each is lost independently. */
  readonly burst: number;
  /** The most seconds for which a stall holds every packet. */
  readonly stall: number;
  readonly stallPattern: StallPatternName;
}

export const PERFECT_LINK: LinkConditions = {
  jitter: 0,
  overtaking: false,
  reorder: 0,
  loss: 0,
  burst: 1,
  stall: 0,
  stallPattern: 'regular',
};

/** A packet and a half, so that the next one passes. */
const HELD_SECONDS = 0.03;

/** No packet waits longer than the greater of `jitter` and `stall`, and `HELD_SECONDS`, so a backlog cannot build up here. */
export class SimulatedLink<Packet> {
  /** The number of packets lost so far. */
  lost = 0;
  /** The number of packets so far that have arrived after a later one. */
  reordered = 0;
  readonly #random: () => number;
  /** In order of arrival. `number` counts in order of sending. */
  readonly #inFlight: { readonly packet: Packet; readonly number: number; readonly due: number }[] = [];
  #sent = 0;
  #newestReceived = 0;
  #lostLast = false;
  /** No packet arrives before this time: the end of a stall, or the arrival of one that may not be passed. */
  #blockedUntil = -Infinity;
  /** When the next stall starts, and the conditions that decided it. */
  #nextStall: { readonly at: number; readonly under: LinkConditions } | undefined;

  /** `conditions` may be replaced at any time, and apply to the packets sent from then on. */
  constructor(
    public conditions: LinkConditions,
    seed: number,
  ) {
    this.#random = seededRandom(seed);
  }

  /** When `receive` will next have a packet. Undefined if none is in flight. */
  get nextArrival(): number | undefined {
    return this.#inFlight[0]?.due;
  }

  /** `now` is in seconds, on any clock that never runs backward. */
  send(packet: Packet, now: number): void {
    const { jitter, overtaking, reorder } = this.conditions;
    this.#stallIfDue(now);
    this.#lostLast = this.#random() < this.#chanceOfLoss();
    if (this.#lostLast) {
      this.lost++;
      return;
    }
    let due = Math.max(this.#blockedUntil, now + jitter * this.#random());
    if (!overtaking) this.#blockedUntil = due;
    if (this.#random() < reorder) due += HELD_SECONDS;
    const firstLater = this.#inFlight.findIndex((other) => other.due > due);
    this.#inFlight.splice(firstLater < 0 ? Infinity : firstLater, 0, { packet, number: ++this.#sent, due });
  }

  /** Takes the packets that have arrived by `now`, in order of arrival. */
  receive(now: number): Packet[] {
    const firstWaiting = this.#inFlight.findIndex(({ due }) => due > now);
    const arrived = this.#inFlight.splice(0, firstWaiting < 0 ? Infinity : firstWaiting);
    for (const { number } of arrived) {
      if (number < this.#newestReceived) this.reordered++;
      else this.#newestReceived = number;
    }
    return arrived.map(({ packet }) => packet);
  }

  /** Gilbert's model: one chance that a run of losses goes on, and one that it starts, which together lose `loss`. */
  #chanceOfLoss(): number {
    const { loss, burst } = this.conditions;
    const goesOn = Math.max(loss, 1 - 1 / burst);
    return this.#lostLast ? goesOn : (loss * (1 - goesOn)) / (1 - loss);
  }

  /** A change to the stalls starts their pattern again, so that one which comes once can be had again. */
  #stallIfDue(now: number): void {
    const under = this.conditions;
    const { first, gap, length } = STALL_PATTERNS[under.stallPattern];
    if (this.#nextStall?.under.stall !== under.stall || this.#nextStall.under.stallPattern !== under.stallPattern)
      this.#nextStall = { at: now + this.#draw(first), under };
    if (now < this.#nextStall.at) return;
    const end = now + under.stall * this.#draw(length);
    this.#blockedUntil = Math.max(this.#blockedUntil, end);
    this.#nextStall = { at: gap ? end + this.#draw(gap) : Infinity, under };
  }

  #draw([least, most]: Spread): number {
    return least + (most - least) * this.#random();
  }
}
