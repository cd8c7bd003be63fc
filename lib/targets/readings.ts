/** The ways in which Predis, Laravel and redis-cli disagree about the login in a URL. */
export const READINGS = ["percent", "lone-word", "twice", "ignored", "query"] as const;
export type Reading = (typeof READINGS)[number];

const OTHER_READING: Record<Reading, string> = {
  percent:
    "The URL's percent signs were decoded, as Laravel does. Predis sends them as they are: for that, write each % as %25.",
  "lone-word":
    "The word before @ was sent as the password, as redis-cli does. Predis and Laravel take it for a user name: for that, write name:password@.",
  twice:
    "The URL has two logins, and the one before @ was used, as Predis does. Laravel uses the one after ?: for that, remove the first.",
  ignored:
    "The login before @ was used, as Laravel does. Predis ignores it in tcp:// and tls:// addresses: for that, remove it.",
  query:
    "After ?, a + was read as a space and a # as the end, as PHP does. If the password holds them, write %2B and %23.",
};

/** What to add to a refusal: sentences that each begin with a space. */
export function describeReadings(readings: readonly Reading[]): string {
  return readings.map((reading) => ` ${OTHER_READING[reading]}`).join("");
}
