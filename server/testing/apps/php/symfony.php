<?php
// The Symfony apps. apps.ts says what each one does.

require 'Symfony/Component/Cache/autoload.php';
require __DIR__ . '/traffic.php';

use Symfony\Component\Cache\Adapter\{RedisAdapter, TagAwareAdapter};
use Symfony\Component\Cache\LockRegistry;
use Symfony\Contracts\Cache\ItemInterface;

// Symfony's locks are on its own files, which would make apps that run side by side wait for each other.
LockRegistry::setFiles([]);

/** Connects anew for each request. Symfony derives a pool's namespace from the project's directory. */
function pool(string $projectDir = '/srv/shop'): RedisAdapter
{
    $namespace = substr(str_replace('/', '-', base64_encode(hash('sha256', $projectDir, true))), 0, 10);
    return new RedisAdapter(RedisAdapter::createConnection('redis://127.0.0.1:' . getenv('REDIS_PORT')), $namespace);
}

function cached(object $pool, string $key, int $ttl, array $tags = []): array
{
    return $pool->get($key, function (ItemInterface $item) use ($ttl, $tags) {
        $item->expiresAfter($ttl);
        if ($tags) $item->tag($tags);
        return row(1, 900);
    });
}

$release = fn () => '/srv/shop/releases/' . (seconds_running() < 1 ? 41 : 42);

$pages = match (end($argv)) {
    'symfony-release' => [
        new Page(50, 4000, counted(fn ($id) => cached(pool($release()), "offer_$id", 86400)), skew: 0.7),
        new Page(15, 900, counted(fn ($id) => cached(pool($release()), "seller_{$id}_rating", 43200)), skew: 0.7),
    ],
    'symfony-milliseconds' => [
        new Page(30, 5000, counted(fn ($id) => cached(pool(), "weather.forecast.$id", 60 * 60 * 1000)), warm: 0.4),
    ],
    'symfony-tags' => [
        new Page(40, 1000, counted(fn ($id) => cached(new TagAwareAdapter(pool()), "recipe_$id", 3600, ['recipes', 'cuisine_' . $id % 25]))),
    ],
};
serve($pages, fn (Closure $request) => $request(), gc_collect_cycles(...), background: [], workers: 3, settleSeconds: 2);
