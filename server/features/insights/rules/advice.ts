/** How a fix is spelt in each library. Backticks mark code. */
type Advice = { any: string } & Partial<Record<string, string>>;

const ADVICE = {
  storeAbsence: {
    any: "Store a short marker for an absent row, with a TTL of a minute or so, and test for the marker and not for emptiness.",
    Laravel:
      "`Cache::remember` takes a stored null for a miss. Return `false` from its closure for an absent row, as in `fn () => Model::find($id) ?? false`.",
    Django:
      "Use `cache.get_or_set(key, load)`, which keeps `None`, or pass a marker as the default: `cache.get(key, MISSING)`.",
    Rails:
      "Use `Rails.cache.fetch`, which keeps `nil`, and leave out `skip_nil: true`. Rescue `RecordNotFound` inside the block.",
    Keyv: "Store `null` for an absent row, and test the result of `keyv.get` with `=== undefined`.",
    BentoCache: "Return `null` from the factory of `getOrSet`, and not `undefined` or `skip()`.",
    "Flask-Caching": "Pass `cache_none=True` to `@cache.memoize`.",
    Spring: 'Leave out `unless = "#result == null"` and `disableCachingNullValues()`.',
  },
  rebuildOnce: {
    any: "Let one request rebuild while the others wait or serve the old value. In one process, share the pending rebuild. Across processes, take a lock before the rebuild with `SET name:lock 1 NX EX 10`. `NX` on the fill itself comes too late.",
    Laravel:
      "Use `Cache::flexible` (Laravel 11 or later), or rebuild inside `Cache::lock($name, 10)->block(5, …)` and read the cache again there.",
    Django:
      "`get_or_set` does not prevent this, since each request has built the value before `SET NX` runs. Rebuild inside `with cache.lock(name, timeout=10)` (django-redis), and read the cache again there.",
    Rails:
      "Pass `race_condition_ttl: 10` to `Rails.cache.fetch`, so that one request rebuilds while the others get the old value.",
    Keyv: "Keyv does not join requests. Keep the pending rebuild's promise in a `Map` by key, and return it to the others.",
    BentoCache: "Use `getOrSet`, which joins the requests of one process, and set a `grace` period.",
    Spring: "Set `sync = true` on `@Cacheable`.",
  },
  ttlUnit: {
    any: "`EX`, `SETEX` and `EXPIRE` take seconds. `PX`, `PSETEX` and `PEXPIRE` take milliseconds.",
    Laravel: "Laravel takes seconds, or a time such as `now()->addHour()`.",
    Django: "Django's `timeout` is in seconds.",
    Rails: "`expires_in` takes seconds, or a duration such as `1.hour`.",
    Keyv: "Keyv takes milliseconds, so an hour is `3_600_000`.",
    BentoCache: 'BentoCache takes a number as milliseconds. Write the unit, as in `ttl: "1h"`.',
    "Flask-Caching": "Flask-Caching's `timeout` is in seconds.",
    "connect-redis": "The store's `ttl` is in seconds, and the cookie's `maxAge` in milliseconds.",
    Spring: "Give `time-to-live` its unit, as in `1h`. A bare number is milliseconds.",
  },
  prefixSetting: {
    any: "Compare the key prefix in the settings of both clients.",
    Laravel:
      "Compare `CACHE_PREFIX`, `REDIS_PREFIX` and `APP_NAME` on both sides. `Redis::set` leaves out the cache's prefix, which `Cache::get` adds.",
    Django:
      "Compare `KEY_PREFIX` and `VERSION` on both sides. A raw Redis client leaves out the `:1:` that `cache.get` adds.",
    Rails: "Compare the store's `namespace` on both sides.",
    Keyv: "Compare the `namespace` of both Keyv instances.",
    BentoCache: "Compare the `prefix` and the namespace on both sides.",
    "Flask-Caching": "Compare `CACHE_KEY_PREFIX` on both sides.",
  },
  keepVersion: {
    any: "Change the version only for the families whose format has changed, and not with every deploy.",
    Laravel:
      "Keep `CACHE_PREFIX` the same from deploy to deploy, and put a version only in the keys whose format has changed.",
    Django:
      "Keep `VERSION` and `KEY_PREFIX` the same from deploy to deploy, and pass `version=` only for the keys whose format has changed.",
    Rails:
      "Keep `namespace` and `RAILS_CACHE_ID` the same from deploy to deploy. A template's digest already changes when the template does.",
    Keyv: "Keep the `namespace` the same from deploy to deploy, and put a version only in the keys whose format has changed.",
  },
  deleteByName: {
    any: "Delete only the keys whose source has changed, by their names, or overwrite them with the new value.",
    Laravel:
      "Replace `Cache::flush()` and `cache:clear` with `Cache::forget` for the keys whose source has changed, or flush a narrow tag.",
    Django:
      "Replace `cache.clear()` and `delete_pattern` with `cache.delete_many` for the keys whose source has changed.",
    Rails:
      "Replace `Rails.cache.clear` and `delete_matched` with `Rails.cache.delete`, or put the record in the key so that an update needs no delete.",
    Keyv: "Replace `keyv.clear()` with `keyv.delete` for the keys whose source has changed.",
    BentoCache: "Replace `clear()` with `delete` or `deleteByTag` for the keys whose source has changed.",
    Spring: "Replace `allEntries = true` on `@CacheEvict` with the key whose source has changed.",
  },
  setTtl: {
    any: "Write them with a TTL, as in `SET name value EX 3600`.",
    Laravel: "Use `Cache::remember` with a TTL in place of `rememberForever` and `forever`.",
    Django: "Give `timeout` a number of seconds in place of `None`.",
    Rails: "Set `expires_in`, in the call or as the store's default.",
    Keyv: "Pass a `ttl`, in milliseconds, to `keyv.set` or to the constructor.",
    Spring: "Set `spring.cache.redis.time-to-live`.",
  },
} satisfies Record<string, Advice>;

export function advise(topic: keyof typeof ADVICE, library: string | null): string {
  const advice: Advice = ADVICE[topic];
  return advice[library ?? "any"] ?? advice.any;
}
