/** The keys of a family that are used at one rate, at random times. The other fields are shares of their uses. */
export interface RateClass {
  perSecond: number;
  reads: number;
  deletes: number;
  /** Uses that set the TTL afresh. */
  renewals: number;
}

/** How the policy chooses among keys. */
export interface Order {
  /** It takes no account of use, so `keptSeconds` is the mean stay of any key. */
  isBlind: boolean;
  /** How much longer a key is kept once it has had a hit. Under LFU, that is one fall of its counter. */
  bonusSeconds: number;
}

export const BY_LAST_USE: Order = { isBlind: false, bonusSeconds: 0 };

/** What ends a key's stay, apart from a delete. Either time may be infinite. */
export interface Retention {
  ttlSeconds: number;
  /** How long an unused key is kept before it is evicted. In a cache that is still filling, its age. */
  keptSeconds: number;
  order: Order;
}

/** The integral of e^(-rate × t) from 0 to `seconds`. */
export const decayed = (rate: number, seconds: number) =>
  rate > 0 ? -Math.expm1(-rate * seconds) / rate : seconds;

/**
 * The share of the time for which such a key is stored, which is also its hit ratio.
 *
 * A key alternates between a stay and a wait for the use that brings it back. A stay is a series of spells, each
 * begun by setting the TTL. LRU cannot end a spell before `keptSeconds`; from then on it is taken to do so at the
 * steady rate that gives Che's mean stay.
 */
export function presence({ perSecond, deletes, renewals }: RateClass, retention: Retention): number {
  const { ttlSeconds, keptSeconds } = retention;
  const { isBlind, bonusSeconds } = retention.order;
  const ending = perSecond * (deletes + renewals);
  const plain = Math.max(0, perSecond - ending);
  let spell = decayed(
    ending + (isBlind ? 1 / keptSeconds : 0),
    isBlind ? ttlSeconds : Math.min(ttlSeconds, keptSeconds),
  );
  const usesWhileKept = plain * keptSeconds;
  if (!isBlind && keptSeconds < ttlSeconds && usesWhileKept > 1e-6) {
    const survives = -Math.expm1(-usesWhileKept);
    const evicting =
      (survives * plain) / (Math.expm1(usesWhileKept) * Math.exp(plain * bonusSeconds) - usesWhileKept);
    spell +=
      survives * Math.exp(-ending * keptSeconds) * decayed(ending + evicting, ttlSeconds - keptSeconds);
  }
  if (spell === Number.POSITIVE_INFINITY) return 1;
  const stay = spell / Math.max(1e-12, 1 - perSecond * renewals * spell);
  const returns = stay * perSecond * (1 - deletes);
  return returns / (1 + returns);
}
