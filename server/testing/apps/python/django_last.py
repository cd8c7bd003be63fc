"""The Django apps of the last batch. The lists in last-batch say what each one does."""

import sys
import uuid

from django.core.cache import cache

from django_parts import cached_view, celery_worker, configure, deny_list, kept, orders, sessions, throttle
from traffic import Page, counted, every, query, row, serve


def permissions():
    def allowed(pk):
        key = f"perms:{uuid.uuid4().hex}:user:{pk}"
        if cache.get(key) is None:
            cache.set(key, row(pk, 250), 300)

    serve([Page(12, 400, counted(allowed), warm=0), kept(40, 900, "employee:{}:card")], [sessions()])


def library():
    pages = [kept(45, 800, "book:978{:010}", 21600), cached_view(10, 120, lambda pk: f"/shelves/{pk}/")]
    serve(pages, background=[every(18, cache.clear)])


def coupons():
    def offer(pk):
        if cache.get(f"active_offer_{pk}") is None:
            cache.set(f"active_offer_{pk}", row(pk, 200) if pk % 4 == 0 else query(None), 900)

    serve([Page(24, 500, counted(offer)), kept(30, 700, "restaurant_{}"), orders(1)], [throttle()], [celery_worker])


def newsroom():
    stories = cached_view(18, 350, lambda pk: f"/news/2026/{pk % 12 + 1}/story-{pk}/", warm=0.97)
    pages = [stories, kept(15, 200, "byline:{}", 7200, warm=1), orders(2)]
    serve(pages, [sessions(), throttle(), deny_list()], [celery_worker])


APPS = {
    "last-django-permissions": permissions,
    "last-django-library": library,
    "last-django-offers": coupons,
    "last-django-newsroom": newsroom,
}
configure(KEY_PREFIX="prod")
APPS[sys.argv[-1]]()
