/** Takes 2 MB. */
const SIZE = 1 << 18;

/** The link of a chain that holds nothing. */
export const NO_LINK = 0;

/**
 * Many short lists of times, such as when a key was read, in one table of fixed size. A list is held by the
 * link to its newest time. Once the table is full, each new time takes the place of the oldest.
 */
export class TimeChains {
  private readonly timesMs = new Int32Array(SIZE);
  private readonly earlierLinks = new Int32Array(SIZE);
  private lastLink = NO_LINK;

  /** Gives the link that now holds the list. */
  add(link: number, atMs: number): number {
    const at = ++this.lastLink & (SIZE - 1);
    this.timesMs[at] = atMs;
    this.earlierLinks[at] = link;
    return this.lastLink;
  }

  /** False at the end of a list, and where the rest of it has been overwritten. */
  has(link: number): boolean {
    return link > NO_LINK && link > this.lastLink - SIZE;
  }

  timeMs(link: number): number {
    return this.timesMs[link & (SIZE - 1)] ?? 0;
  }

  earlier(link: number): number {
    return this.earlierLinks[link & (SIZE - 1)] ?? NO_LINK;
  }
}
