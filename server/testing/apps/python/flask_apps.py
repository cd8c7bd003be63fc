"""The Flask apps, on Flask-Caching and RQ. apps.ts says what each one does."""

import sys

from flask import Flask
from flask_caching import Cache
from redis import Redis
from rq import Queue, SimpleWorker

from traffic import Page, counted, redis_url, row, serve

app = Flask("api")
cache = Cache(app, config={"CACHE_TYPE": "RedisCache", "CACHE_REDIS_URL": redis_url(0)})
queue = Queue("mail", connection=Redis.from_url(redis_url(0)))


@cache.memoize(timeout=1800)
def load_station(pk):
    return row(pk)


def find_part(pk):
    """The address has the part number in lower case, and the database has it in upper case."""
    sku = f"brk-{pk * 37:05}-xl"
    if cache.get(f"part/{sku}") is None:
        cache.set(f"part/{sku.upper()}", row(pk), timeout=3600)


def rq_worker():
    SimpleWorker([queue], connection=queue.connection).work(logging_level="ERROR")


stations = Page(35, 900, counted(load_station))
mail = Page(2, 5000, lambda _: queue.enqueue("time.sleep", 0.02), warm=0)

APPS = {
    "flask-letter-case": [Page(12, 400, counted(find_part)), stations, mail],
    "flask-api": [stations, mail],
}
serve(APPS[sys.argv[-1]], background=[rq_worker])
