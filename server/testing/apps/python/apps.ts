import type { TestApp } from "../test-app";

export const DJANGO = {
  command: ["/usr/bin/python3", "-B", "python/django_apps.py"],
  packages: ["python3-django", "python3-django-redis", "python3-djangorestframework", "python3-celery"],
};
const FLASK = {
  command: ["/usr/bin/python3", "-B", "python/flask_apps.py"],
  packages: ["python3-flask-caching", "python3-rq"],
};

export const PYTHON_APPS: TestApp[] = [
  {
    ...DJANGO,
    name: "django-cache-buster",
    cause: "unique-keys",
    about: "Browsers add the time to an address under cache_page, beside sessions and Celery.",
  },
  {
    ...DJANGO,
    name: "django-version",
    cause: "version-change",
    about: "A deploy raises the cache's VERSION during the recording.",
  },
  {
    ...DJANGO,
    name: "django-delete-pattern",
    cause: "mass-delete",
    about: "A Celery task calls delete_pattern on the catalogue every 11 seconds.",
  },
  {
    ...DJANGO,
    name: "django-absent-rows",
    cause: "uncached-null",
    about: "Most paths have no redirect, and only those that have one are cached.",
  },
  {
    ...DJANGO,
    name: "django-stampede",
    cause: "stampede",
    about: "Each goal deletes the standings, which every worker then rebuilds with get_or_set.",
  },
  {
    ...DJANGO,
    name: "django-never-written",
    cause: "never-written",
    about: "A view looks for recommendations that no task writes any more, beside sessions and Celery.",
  },
  {
    ...DJANGO,
    name: "django-volatile-lru",
    cause: "eviction-policy",
    about: "Old reports with no TTL fill the memory, so only the keys in use can be evicted.",
    redis: { maxmemory: "6mb", "maxmemory-policy": "volatile-lru" },
  },
  {
    ...DJANGO,
    name: "django-lost-replica",
    cause: "writes-refused",
    about: "Redis starts to demand a replica that it lacks, and IGNORE_EXCEPTIONS hides the errors.",
  },
  {
    ...DJANGO,
    name: "django-milliseconds",
    cause: "long-ttl",
    about: "Quotes are given a day in milliseconds, which is taken as 1,000 days.",
  },
  {
    ...DJANGO,
    name: "django-site",
    cause: null,
    about: "Warm pages and rows share their Redis with sessions, a throttle, a deny list, locks and Celery.",
  },
  {
    ...DJANGO,
    name: "django-just-started",
    cause: null,
    about: "The app has just started on an empty cache, beside sessions and Celery.",
  },
  {
    ...FLASK,
    name: "flask-letter-case",
    cause: "name-mismatch",
    about: "Part numbers are read in lower case and written in upper case, beside RQ.",
  },
  {
    ...FLASK,
    name: "flask-api",
    cause: null,
    about: "A warm memoized function shares its database with RQ.",
  },
];
