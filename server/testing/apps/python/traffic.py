"""Runs an app as Gunicorn would: several processes that each serve one request at a time."""

import base64
import json
import multiprocessing
import os
import random
import signal
import sys
import time
from dataclasses import dataclass
from typing import Callable

import redis

LIFETIME_SECONDS = 180
PORT = int(os.environ["REDIS_PORT"])

hits, misses = multiprocessing.Value("q"), multiprocessing.Value("q")
started_at = float("inf")
queries = 0


@dataclass
class Page:
    """One kind of request, for one of `ids` things. The most popular share `warm` of them is cached at the start."""

    per_second: float
    ids: int
    handle: Callable[[int], object]
    skew: float = 0.9
    warm: float = 0.9

    def pick(self):
        """Draws an id from a power law, in which 1 is the most popular."""
        power = 1 - self.skew
        return int((1 + random.random() * ((self.ids + 1) ** power - 1)) ** (1 / power))


def redis_url(db):
    return f"redis://127.0.0.1:{PORT}/{db}"


def seconds_running():
    return time.monotonic() - started_at


def query(result, ms=5):
    """Stands for the database, which takes a while to give `result`, except while the cache is being warmed."""
    global queries
    queries += 1
    if seconds_running() > 0:
        time.sleep(ms / 1000)
    return result


def row(pk, size=400, ms=5):
    return query({"id": pk, "body": base64.b64encode(os.urandom(size * 3 // 4)).decode()}, ms)


def counted(look_up):
    """Counts a look-up in the cache: it is a miss if it made a query."""

    def handle(pk):
        before = queries
        look_up(pk)
        total = hits if queries == before else misses
        with total.get_lock():
            total.value += 1

    return handle


def every(seconds, task):
    def repeat():
        while True:
            time.sleep(seconds)
            task()

    return repeat


def age_keys():
    """Leaves each key a random part of its TTL, as in a cache that has run for a long time."""
    for db in range(3):
        with redis.Redis.from_url(redis_url(db)) as client:
            for key in client.scan_iter(count=1000):
                if (ttl_ms := client.pttl(key)) > 0:
                    client.pexpire(key, random.randint(1, ttl_ms))


def serve_requests(pages, middleware, workers):
    rates = [page.per_second for page in pages]
    due = time.monotonic()
    while True:
        due = max(due, time.monotonic() - 0.2) + random.expovariate(sum(rates) / workers)
        time.sleep(max(0, due - time.monotonic()))
        for step in middleware:
            step()
        [page] = random.choices(pages, rates)
        page.handle(page.pick())


def serve(pages, middleware=(), background=(), workers=3, settle_seconds=2):
    """Warms the cache and serves `pages`. `middleware` runs before each request, and each of `background` gets a process."""
    global started_at
    for page in pages:
        for pk in range(int(page.ids * page.warm), 0, -1):
            page.handle(pk)
    age_keys()

    started_at = time.monotonic()
    tasks = [lambda: serve_requests(pages, middleware, workers)] * workers + list(background)
    children = [multiprocessing.get_context("fork").Process(target=task) for task in tasks]
    for child in children:
        child.start()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        time.sleep(settle_seconds)
        hits.value = misses.value = 0
        print("ready", flush=True)
        while seconds_running() < LIFETIME_SECONDS:
            if not all(child.is_alive() for child in children):
                sys.exit("A worker has ended.")
            # Reading without the lock cannot hang on a worker that was killed while it held it.
            print(json.dumps({"hits": hits.get_obj().value, "misses": misses.get_obj().value}), flush=True)
            time.sleep(0.2)
    finally:
        for child in children:
            child.kill()
