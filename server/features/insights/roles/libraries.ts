import type { Role } from "@/lib/schemas/traffic";
import type { FamilyFacts } from "@/server/features/insights/facts/facts";

interface Library {
  name: string;
  /** Tested on a family's pattern, such as `bull:emails:*`. */
  pattern: RegExp;
  /** Where the name alone tells. A cache library's keys can be anything: its limiter's and its locks' too. */
  role?: Role;
}

/** The first that fits is taken. */
const LIBRARIES: Library[] = [
  { name: "BullMQ", pattern: /(?:^|[:{])bull(?:mq)?\}?:/, role: "queue" },
  {
    name: "Celery",
    pattern: /(?:^|:)(?:celery(?:$|\W*\*$|[^ -~]|-task|ev)|_kombu\.|unacked(?:_index|_mutex)?$)/,
    role: "queue",
  },
  {
    name: "Sidekiq",
    pattern:
      /^(?:queues|schedule|retry|dead|processes|stat:(?:processed|failed).*|.*\*(?::work(?:ers)?|-signals))$/,
    role: "queue",
  },
  { name: "RQ", pattern: /^rq:/, role: "queue" },
  { name: "Resque", pattern: /^resque:/, role: "queue" },
  { name: "Laravel", pattern: /(?:^|[_:-])(?:queues|horizon):|illuminate:queue:/, role: "queue" },
  { name: "Laravel", pattern: /laravel_unique_job:|framework\/schedule-/, role: "lock" },
  { name: "Laravel", pattern: /tag:[^:]+:entries$|:(?:standard|forever)_ref$/, role: "data" },
  { name: "BentoCache", pattern: /___bc:t:/, role: "check" },
  { name: "connect-redis", pattern: /(?:^|:)sess:\*$/, role: "session" },
  { name: "Django", pattern: /django\.contrib\.sessions\./, role: "session" },
  { name: "Spring Session", pattern: /^spring:session:/, role: "session" },
  { name: "PHP", pattern: /^PHPREDIS_SESSION:/, role: "session" },
  { name: "Rails", pattern: /_session_id:|^rack:session:/, role: "session" },
  { name: "rate-limiter-flexible", pattern: /^rlflx:/, role: "counter" },
  { name: "Rack::Attack", pattern: /rack::attack:/, role: "counter" },
  { name: "Laravel", pattern: /\*:timer$/, role: "counter" },
  { name: "Laravel", pattern: /laravel|[_-]database[_-].*[_-]cache[_:-]/ },
  { name: "Django", pattern: /^\w*:(?:\d+|\*):(?:views\.decorators|template\.cache)\.|^:(?:\d+|\*):/ },
  { name: "Flask-Caching", pattern: /^flask_cache_/ },
  { name: "Rails", pattern: /(?:^|:)views\// },
  { name: "BentoCache", pattern: /^bentocache:/ },
  { name: "Keyv", pattern: /^keyv:|^(\w+)::\1:/ },
  { name: "Spring", pattern: /^[\w-]+::(?:\*|SimpleKey)/ },
];

export function libraryOf({ row, valueLibrary }: FamilyFacts): { name: string; role?: Role } | null {
  const byName = LIBRARIES.find(({ pattern }) => pattern.test(row.glob ?? ""));
  return byName?.role || valueLibrary === null ? (byName ?? null) : valueLibrary;
}

/** Words that hint at a role. They decide only where the use of the keys leaves it open. */
const HINTS = {
  session: /^(?:sess|sessions?|sid)$/,
  credential: /^(?:auth|tokens?|login|otp|reset|verify|verification|csrf|invites?)$/,
  lock: /^(?:locks?|mutex|redlock|lease)$/,
  check:
    /^(?:deny|denied|(?:deny|block|black|ban|allow|white)list(?:ed)?|blocked|ban(?:ned|s)?|revoked?|revocations?|jti|jwt|suspended|muted|disabled|maintenance|cooldown|flags?|features?|killswitch|optout|unsubscribed|suppress\w*|lockout|logout|logged|invalid(?:ated)?|bl)$/,
  once: /^(?:idem\w*|dedup\w*|nonces?|seen|processed|handled|once|replay|webhooks?)$/,
  job: /^(?:jobs?|tasks?|results?|queues?|progress|status)$/,
  state: /^(?:carts?|baskets?|presence|online|drafts?|overrides?|wishlists?|typing|checkout|state)$/,
  cache: /^(?:cached?|memo\w*)$/,
  request: /^(?:req|requests?|res|responses?|trace)$/,
  /** Any word at all, besides those of a library's prefix. */
  anything: /^(?!laravel$|database$|cache$)../,
} as const;
export type Hint = keyof typeof HINTS;

export function hints({ row }: FamilyFacts, hint: Hint): boolean {
  const words =
    row.prefix
      .replace(/([a-z])([A-Z])/g, "$1 $2")
      .toLowerCase()
      .match(/[a-z]+/g) ?? [];
  return words.some((word) => HINTS[hint].test(word));
}
