import type { LaravelSettings } from "./settings";

/** A cache key is `redis + cache + name`; a queue's is `redis + name`. */
export interface Prefixes {
  redis: string;
  cache: string;
}

/** Letters that Unicode does not take apart into an ASCII letter and accents. */
const SPELLINGS: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  đ: "d",
  ð: "d",
  þ: "th",
  ł: "l",
  ı: "i",
};

/** Laravel's `Str::slug`, for names in Latin letters. Other scripts are recognised from the keys. */
function slug(name: string, separator: "_" | "-"): string {
  return name
    .toLowerCase()
    .normalize("NFKD")
    .replace(/[^\p{ASCII}\s]/gu, (letter) => SPELLINGS[letter] ?? "")
    .replaceAll("@", " at ")
    .replace(/[^a-z0-9\s_-]/g, "")
    .split(/[\s_-]+/)
    .filter(Boolean)
    .join(separator);
}

/** An app keeps the config files that it began with. Newest first: 12.1 on, 9 to 12.0, and 8. */
const SKELETONS = [
  { separator: "-", redis: "-database-", cache: "-cache-" },
  { separator: "_", redis: "_database_", cache: "_cache_" },
  { separator: "_", redis: "_database_", cache: "_cache" },
] as const;

/** Frameworks up to 10 add a colon, whichever skeleton they run on. */
const withColon = ({ redis, cache }: Prefixes): Prefixes[] => [
  { redis, cache },
  ...(cache === "" ? [] : [{ redis, cache: `${cache}:` }]),
];

/** Every pair that these settings can give on versions 8 to 12, the newest version's first. */
export function candidatesOf({
  appName,
  redisPrefix,
  cachePrefix,
}: Pick<LaravelSettings, "appName" | "redisPrefix" | "cachePrefix">): Prefixes[] {
  return SKELETONS.flatMap(({ separator, redis, cache }) =>
    withColon({
      redis: redisPrefix ?? slug(appName, separator) + redis,
      cache: cachePrefix ?? slug(appName, separator) + cache,
    }),
  );
}

/** The default cache prefixes that go with a default Redis prefix, such as `shop_database_`. */
export function candidatesWith(redisPrefix: string): Prefixes[] {
  return SKELETONS.filter(({ redis }) => redisPrefix.endsWith(redis)).flatMap(({ redis, cache }) =>
    withColon({ redis: redisPrefix, cache: redisPrefix.slice(0, -redis.length) + cache }),
  );
}
