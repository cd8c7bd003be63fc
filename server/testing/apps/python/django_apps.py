"""The Django apps. apps.ts says what each one does."""

import sys
import time

from django.core.cache import cache
from django_redis import get_redis_connection

from django_parts import cached_view, celery_worker, configure, deny_list, kept, orders, sessions, sync_catalog, throttle
from traffic import Page, counted, every, query, row, seconds_running, serve


def cache_buster():
    configure()
    polled = cached_view(14, 60, lambda pk: f"/api/scores/{pk}/?_={int(time.time() * 1000)}")
    serve([polled, kept(25, 800, "team:{}"), orders(1)], [sessions()], [celery_worker])


def version():
    configure(KEY_PREFIX="shop", VERSION=7)

    def deploy():
        cache.version = 7 if seconds_running() < 10 else 8

    pages = [kept(70, 3500, "product_detail_{}", 86400, 900, skew=0.7), kept(20, 600, "brand:{}:facets", 21600)]
    serve(pages, [deploy])


def delete_pattern():
    configure()
    pages = [kept(40, 700, "catalog:item:{}", skew=0.6), kept(25, 400, "profile:{}"), orders(1)]
    serve(pages, [sessions(), throttle()], [celery_worker, every(11, sync_catalog.delay)])


def absent_rows():
    configure(KEY_PREFIX="cms")

    def redirect_for(pk):
        key = f"redirect:/blog/{2015 + pk % 11}/post-{pk}/"
        if cache.get(key) is None and (found := row(pk) if pk % 4 == 0 else query(None)):
            cache.set(key, found, 3600)

    serve([Page(22, 240, counted(redirect_for)), kept(90, 1200, "page:{}", size=1500)])


def stampede():
    configure()
    standings = counted(lambda pk: cache.get_or_set(f"standings:league:{pk}", lambda: row(pk, 5000, ms=900), 3600))
    goal = every(5, lambda: cache.delete("standings:league:1"))
    serve([Page(60, 2, standings, warm=1), orders(1)], [sessions()], [celery_worker, goal], workers=10)


def never_written():
    configure()
    suggestions = counted(lambda pk: cache.get(f"recommendations:user:{pk}") or row(pk, ms=20))
    serve([Page(7, 300, suggestions, warm=0), kept(55, 1000, "movie:{}"), orders(1)], [sessions()], [celery_worker])


def volatile_lru():
    configure()
    for pk in range(520):
        cache.set(f"report:2025:{pk}", row(pk, 7000), timeout=None)
    serve([kept(110, 900, "course:{}:outline", size=3000, skew=0.5)], settle_seconds=5)


def lost_replica():
    configure(OPTIONS={"IGNORE_EXCEPTIONS": True})

    def lose_replica():
        get_redis_connection().config_set("min-replicas-to-write", 1)

    serve([kept(50, 1200, "ticket:{}", timeout=90, skew=0.6)], background=[every(3, lose_replica)])


def milliseconds():
    configure()
    pages = [kept(20, 6000, "quote:{}:EUR", 24 * 60 * 60 * 1000, warm=0.3), kept(30, 500, "airport:{}"), orders(1)]
    serve(pages, [sessions(), throttle()], [celery_worker])


def site():
    configure()
    pages = [cached_view(20, 400, lambda pk: f"/news/{pk}/"), kept(30, 1200, "author:{}"), orders(3)]
    serve(pages, [sessions(), throttle(), deny_list()], [celery_worker])


def just_started():
    configure(KEY_PREFIX="docs")
    pages = [kept(70, 250, "chapter:{}", warm=0), kept(15, 20, "toc:{}", warm=0), orders(1)]
    serve(pages, [sessions()], [celery_worker], settle_seconds=0)


APPS = {
    "django-cache-buster": cache_buster,
    "django-version": version,
    "django-delete-pattern": delete_pattern,
    "django-absent-rows": absent_rows,
    "django-stampede": stampede,
    "django-never-written": never_written,
    "django-volatile-lru": volatile_lru,
    "django-lost-replica": lost_replica,
    "django-milliseconds": milliseconds,
    "django-site": site,
    "django-just-started": just_started,
}
APPS[sys.argv[-1]]()
