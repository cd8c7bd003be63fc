<?php
// The Laravel apps. apps.ts says what each one does.

require __DIR__ . '/laravel-parts.php';

use Illuminate\Support\Facades\{Cache, Queue, Redis};

$products = fn (float $perSecond) => remembered($perSecond, 1500, fn ($id) => "product:$id");
$menus = fn (float $perSecond) => remembered($perSecond, 12, fn ($id) => "menu.$id.items", 86400, 2000, warm: 1);

boot('Laravel');
match (end($argv)) {
    'laravel-null' => laravel([
        $products(18),
        new Page(14, 300, counted(fn ($id) => Cache::remember("user.$id.subscription", 1800, fn () => $id % 5 ? query(null) : row($id)))),
        checkout(1),
    ], [throttle(...), sessions()], [queue_worker(...)]),

    'laravel-date-in-key' => laravel([
        $products(40),
        remembered(10, 400, fn ($id) => "team:$id:sales-since:" . now()->subDays(30), 600, skew: 0.3),
    ]),

    'laravel-other-app-name' => laravel([
        $menus(12),
        new Page(15, 120, counted(fn ($id) => Cache::get("stock_level:$id") ?? row($id)), warm: 0),
    ], [sessions()], [function () {
        boot('Acme Shop');
        every(8, fn () => array_map(fn ($id) => Cache::put("stock_level:$id", ['units' => $id], 900), range(1, 120)))();
    }]),

    'laravel-other-database' => laravel([
        new Page(30, 500, counted(function ($id) {
            return Redis::connection('cache')->get("geo:city:$id") ?: Redis::setex("geo:city:$id", 7200, json_encode(row($id)));
        })),
    ]),

    'laravel-minutes' => laravel([
        remembered(24, 250, fn ($id) => "posts.show.$id", ttl: 5, skew: 0.6),
        $menus(8),
        checkout(1),
    ], [throttle(...), sessions()], [queue_worker(...)]),

    'laravel-flush' => laravel([$products(45), $menus(10), checkout(1)], [sessions()], [
        queue_worker(...),
        every(12, fn () => Queue::push(new ImportPrices())),
    ]),

    'laravel-stampede' => laravel([
        new Page(40, 1, counted(fn () => Cache::remember('home.bestsellers', 8, fn () => row(1, 6000, ms: 1200))), warm: 1),
        $products(25),
    ], workers: 16),

    'laravel-feed-export' => laravel([
        remembered(90, 600, fn ($id) => "listing:$id", 86400, 3000, skew: 0.3, warm: 1),
    ], background: [function () {
        $export = counted(fn ($id) => Cache::remember("listing:$id", 86400, fn () => row($id, 3000)));
        for ($id = 601; ; $id++) $export($id);
    }], settleSeconds: 6),

    'laravel-shop' => laravel(
        [$products(22), $menus(8), checkout(2)],
        [throttle(...), sessions(), deny_list()],
        [queue_worker(...)],
    ),

    'laravel-tags' => laravel([
        new Page(35, 800, counted(fn ($id) => Cache::tags(['articles', 'author:' . $id % 40])->remember("article:$id", 7200, fn () => row($id, 1500)))),
        new Page(0.3, 800, fn ($id) => Cache::tags(['articles', 'author:' . $id % 40])->forget("article:$id"), skew: 0, warm: 0),
    ], [sessions()]),

    'laravel-guarded' => laravel([
        new Page(15, 300, counted(fn ($id) => Cache::remember("coupon:SAVE$id", 1800, fn () => $id % 3 ? query(false) : row($id)))),
        new Page(20, 1, counted(fn () => Cache::get('leaderboard') ?? Cache::lock('leaderboard:rebuild', 10)->block(
            5,
            fn () => Cache::remember('leaderboard', 20, fn () => row(1, 4000, ms: 400)),
        )), warm: 1),
    ], [throttle(...)], workers: 8),
};
