"""A Django project on django-redis and Celery, and the parts that its apps share."""

import os
import random
import sys
import time
import uuid
import warnings

import django
from celery import Celery
from django.conf import settings
from django.contrib.sessions.backends.cache import SessionStore
from django.core.cache import cache
from django.http import JsonResponse
from django.test import RequestFactory
from django.views.decorators.cache import cache_page

from traffic import Page, counted, redis_url, row

celery = Celery("shop", broker=redis_url(0), backend=redis_url(0))


def configure(**cache_settings):
    default = {"BACKEND": "django_redis.cache.RedisCache", "LOCATION": redis_url(1), **cache_settings}
    settings.configure(SECRET_KEY="test", ALLOWED_HOSTS=["*"], USE_TZ=True, TIME_ZONE="UTC", CACHES={"default": default})
    django.setup()


def kept(per_second, ids, key, timeout=3600, size=400, **popularity):
    """A page that keeps its rows with get_or_set, under the name that the format `key` gives."""
    look_up = counted(lambda pk: cache.get_or_set(key.format(pk), lambda: row(pk, size), timeout))
    return Page(per_second, ids, look_up, **popularity)


def cached_view(per_second, ids, url, **popularity):
    """A view under cache_page, requested at the address that `url` gives."""
    view = cache_page(60 * 15)(lambda request: JsonResponse(row(request.path, 1500)))
    return Page(per_second, ids, counted(lambda pk: view(RequestFactory().get(url(pk)))), **popularity)


def sessions():
    """Loads a session for each request. A few are changed, and a few belong to new visitors."""

    def log_in():
        session = SessionStore()
        session["_auth_user_id"] = str(random.randint(1, 9000))
        session.save()
        return session.session_key

    known = [log_in() for _ in range(200)]

    def load():
        session = SessionStore(log_in() if random.random() < 0.03 else random.choice(known))
        if session.get("_auth_user_id") and random.random() < 0.1:
            session["cart"] = [random.randint(1, 500)]
            session.save()

    return load


def throttle():
    """Django REST framework's throttle, which reads and rewrites a client's history on every request."""
    # The module reads the settings when it is imported.
    from rest_framework.throttling import AnonRateThrottle

    class Throttle(AnonRateThrottle):
        rate = "100/min"

        def get_cache_key(self, request, view):
            return self.cache_format % {"scope": self.scope, "ident": f"203.0.113.{random.randint(1, 250)}"}

    return lambda: Throttle().allow_request(None, None)


def deny_list():
    """Looks for the request's token among the revoked ones, where it hardly ever is."""
    tokens = [uuid.uuid4().hex for _ in range(1500)]
    cache.set_many({f"revoked_jti:{token}": True for token in tokens[:15]}, 86400)
    return lambda: cache.has_key(f"revoked_jti:{random.choice(tokens)}")


@celery.task
def send_invoice(order_id):
    with cache.lock(f"invoice-lock-{order_id}", timeout=30):
        time.sleep(0.02)
    return order_id


@celery.task
def sync_catalog():
    cache.delete_pattern("catalog:*", itersize=500)


def orders(per_second):
    return Page(per_second, 90_000, send_invoice.delay, skew=0, warm=0)


def celery_worker():
    # Celery prints its banner on standard output, which is kept for the counts.
    os.dup2(sys.stderr.fileno(), 1)
    warnings.filterwarnings("ignore", "You.re running the worker with superuser")
    celery.worker_main(["--quiet", "worker", "--pool=solo", "--loglevel=error"])
