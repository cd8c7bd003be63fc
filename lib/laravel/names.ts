// What a name is, once the prefixes are off it.

export const NATIVE_SESSION_PREFIX = "PHPREDIS_SESSION:";
/** A tagged item's name begins with the SHA-1 of its tags, and a colon. */
export const NAMESPACE_LENGTH = 40;

/** A throttled route's key is as long, but is all lower-case hex. */
export const isSessionId = (name: string) => /^[A-Za-z0-9]{40}$/.test(name) && !/^[0-9a-f]+$/.test(name);

export const isTaggedItem = (name: string) => /^[0-9a-f]{40}:/.test(name);

/** The tag that this key belongs to: its id in versions 8 and 9, its index from 10. */
export const tagOf = (name: string) => /^tag:(.*):(?:key|entries)$/s.exec(name)?.[1];

export const isTagIndex = (name: string) =>
  tagOf(name) !== undefined || /^[0-9a-f]+:(standard|forever)_ref$/.test(name);

export const queueOf = (name: string) => /^queues:(.+?)(?::(?:notify|delayed|reserved))?$/s.exec(name)?.[1];
