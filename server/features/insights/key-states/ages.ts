/** Idle times are put in classes, by powers of two from 1 ms. */
export const AGES = 20;

export const ageOf = (idleMs: number) => Math.min(AGES - 1, 32 - Math.clz32(Math.max(0, idleMs)));
