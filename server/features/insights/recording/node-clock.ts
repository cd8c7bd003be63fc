/** Puts the times of one node's MONITOR lines on Hotset's clock. */
export class NodeClock {
  /**
   * How far `read` runs ahead of Hotset's clock, as when the server's was set forward. TTLs follow the
   * server's clock through such a jump, but the timeline must not.
   */
  aheadMs = 0;
  private offsetMs = Number.POSITIVE_INFINITY;
  private lastNodeMs = Number.NEGATIVE_INFINITY;
  private checkedAtMs = Number.NEGATIVE_INFINITY;

  constructor(private readonly clockMs: () => number) {}

  read(nodeMs: number, isCounting: boolean): number {
    // The line that was least delayed gives the truest offset.
    if (!isCounting || this.offsetMs === Number.POSITIVE_INFINITY)
      this.offsetMs = Math.min(this.offsetMs, this.clockMs() - nodeMs);
    const nowMs = nodeMs + this.offsetMs;
    const wasSetBack = nodeMs < this.lastNodeMs;
    this.lastNodeMs = nodeMs;
    // No line can come from the future. Most are older than the last check, and need no new one.
    if (wasSetBack || nowMs - this.aheadMs > this.checkedAtMs) {
      this.checkedAtMs = this.clockMs();
      const aheadMs = nowMs - this.checkedAtMs;
      if (wasSetBack || aheadMs > this.aheadMs) this.aheadMs = aheadMs;
    }
    return nowMs;
  }
}
