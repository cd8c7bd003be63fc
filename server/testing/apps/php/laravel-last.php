<?php
// The Laravel apps of the last batch. The lists in last-batch say what each one does.

require __DIR__ . '/laravel-parts.php';

use Illuminate\Support\Facades\Cache;

boot('Harbour');
match (end($argv)) {
    'last-laravel-hotels' => laravel([
        remembered(22, 600, fn ($id) => "hotels.$id.summary"),
        remembered(14, 400, fn ($id) => "hotels.$id.reviews", (int) getenv('HARBOUR_REVIEWS_TTL'), 1500, warm: 0),
    ], [sessions()]),
    'last-laravel-clinics' => laravel([
        remembered(30, 250, fn ($id) => "clinic:$id:opening-hours", 5, warm: 0),
        remembered(10, 500, fn ($id) => "doctor:$id", 7200),
        checkout(1),
    ], [throttle(...)], [queue_worker(...)]),
    'last-laravel-ticketing' => laravel([
        remembered(20, 700, fn ($id) => 'events:' . md5("event$id"), 1800, 1200, warm: 0.95),
        remembered(8, 30, fn ($id) => "venues:$id:seat-map", 86400, 6000, warm: 1),
        new Page(0.3, 700, fn ($id) => Cache::forget('events:' . md5("event$id")), skew: 0.3, warm: 0),
        checkout(2),
    ], [sessions(), throttle(...), deny_list()], [queue_worker(...)]),
};
