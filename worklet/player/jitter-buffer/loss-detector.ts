// Tells lost packets from a slow clock, when there are no timestamps. Both leave the queue short. But a slow clock spreads
// every packet out a little, while a loss leaves one wait that is a whole number of packets too long.

/** A wait must be this close to a whole number of packets. */
const TOLERANCE_PACKETS = 0.3;
/** Shorter packets cannot be told apart by when they come, since browsers take messages about every 10 ms. */
const MIN_PACKET_SECONDS = 0.012;
/** The seconds of steady arrivals that it takes to tell, and about the most that are remembered. */
const MIN_SECONDS = 0.5;
const MEMORY_SECONDS = 20;

export class LossDetector {
  /** A lower bound on the sender's drift, or −1 if arrivals do not show it. */
  minDrift = -1;
  /** Since arrivals were last unsteady: the seconds that have passed, and those that were sent, lost packets included. */
  #elapsed = 0;
  #sentSeconds = 0;
  #hasLost = false;

  /** Records that `elapsed` has passed since the last packet came, and that the audio has moved on by `advance`. */
  recordPacket(elapsed: number, advance: number): void {
    const packetCount = Math.round(elapsed / advance);
    const isSteady =
      advance >= MIN_PACKET_SECONDS &&
      packetCount >= 1 &&
      Math.abs(elapsed / advance - packetCount) <= TOLERANCE_PACKETS;
    const decay = isSteady ? Math.exp(-advance / MEMORY_SECONDS) : 0;
    this.#elapsed = decay * (this.#elapsed + elapsed);
    this.#sentSeconds = isSteady ? decay * (this.#sentSeconds + packetCount * advance) : 0;
    this.#hasLost = isSteady && (this.#hasLost || packetCount > 1);
    this.minDrift =
      this.#hasLost && this.#elapsed > MIN_SECONDS ? Math.min(0, this.#sentSeconds / this.#elapsed - 1) : -1;
  }
}
