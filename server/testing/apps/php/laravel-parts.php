<?php
// A Laravel application with the framework's default Redis settings, and the parts that its apps share.

require 'Illuminate/autoload.php';
require __DIR__ . '/traffic.php';

use Illuminate\Contracts\Debug\ExceptionHandler;
use Illuminate\Contracts\Queue\ShouldQueue;
use Illuminate\Queue\WorkerOptions;
use Illuminate\Support\Facades\{Cache, Facade, Queue, RateLimiter, Redis, Session};
use Illuminate\Support\Str;

function boot(string $appName): void
{
    $slug = Str::slug($appName, '_');
    $server = ['host' => '127.0.0.1', 'port' => (int) getenv('REDIS_PORT')];
    $app = new Illuminate\Foundation\Application(__DIR__);
    $app->instance('config', new Illuminate\Config\Repository([
        'database' => ['redis' => [
            'client' => 'phpredis',
            'options' => ['prefix' => "{$slug}_database_"],
            'default' => $server + ['database' => 0],
            'cache' => $server + ['database' => 1],
        ]],
        'cache' => [
            'default' => 'redis',
            'prefix' => "{$slug}_cache",
            'stores' => ['redis' => ['driver' => 'redis', 'connection' => 'cache', 'lock_connection' => 'default']],
        ],
        'session' => ['driver' => 'redis', 'lifetime' => 120, 'cookie' => "{$slug}_session"],
        'queue' => [
            'default' => 'redis',
            'connections' => ['redis' => ['driver' => 'redis', 'connection' => 'default', 'queue' => 'default', 'retry_after' => 90]],
        ],
        'logging' => ['default' => 'errorlog', 'channels' => ['errorlog' => ['driver' => 'errorlog']]],
    ]));
    Facade::clearResolvedInstances();
    Facade::setFacadeApplication($app);
    $app->singleton(ExceptionHandler::class, Illuminate\Foundation\Exceptions\Handler::class);
    foreach (['Redis', 'Cache', 'Session', 'Bus', 'Queue'] as $part) $app->register("Illuminate\\$part\\{$part}ServiceProvider");
    $app->boot();
}

/** PHP-FPM closes a request's connections when it ends. */
function disconnect(): void
{
    foreach (Redis::connections() ?? [] as $name => $connection) {
        $connection->disconnect();
        Redis::purge($name);
    }
}

/** Each of `$middleware` takes the rest of the request as a closure. */
function laravel(array $pages, array $middleware = [], array $background = [], int $workers = 3, int $settleSeconds = 2): void
{
    $wrap = function (Closure $request) use ($middleware) {
        array_reduce(array_reverse($middleware), fn ($next, $layer) => fn () => $layer($next), $request)();
        disconnect();
    };
    serve($pages, $wrap, disconnect(...), $background, $workers, $settleSeconds);
}

/** A page that keeps its rows with Cache::remember, under the name that `$key` gives. */
function remembered(float $perSecond, int $ids, Closure $key, int $ttl = 3600, int $bytes = 400, float $skew = 0.9, float $warm = 0.9): Page
{
    $lookUp = fn ($id) => Cache::remember($key($id), $ttl, fn () => row($id, $bytes));
    return new Page($perSecond, $ids, counted($lookUp), $skew, $warm);
}

/** Starts and saves a session around each request. One visitor in ten is new. */
function sessions(): Closure
{
    $start = function (?string $id) {
        $session = Session::driver();
        $session->flush();
        $session->setId($id);
        $session->start();
        $session->put('_previous.url', 'https://shop.example/' . Str::random(8));
        return $session;
    };
    $known = array_map(fn () => tap($start(null))->save()->getId(), range(1, 300));
    return function (Closure $next) use ($start, $known) {
        $session = $start(chance() < 0.1 ? null : $known[array_rand($known)]);
        $next();
        $session->save();
    };
}

/** Makes the calls of the "throttle:60,1" middleware. */
function throttle(Closure $next): void
{
    $key = sha1('|198.51.' . random_int(0, 2) . '.' . random_int(1, 250));
    if (RateLimiter::tooManyAttempts($key, 60)) return;
    RateLimiter::hit($key, 60);
    $next();
    RateLimiter::retriesLeft($key, 60);
}

/** Refuses tokens that were revoked, as hardly any are. */
function deny_list(): Closure
{
    foreach (range(1, 20) as $token) Cache::put('jwt_blacklist:' . md5("token$token"), ['valid_until' => time()], 86400);
    return fn (Closure $next) => Cache::has('jwt_blacklist:' . md5('token' . random_int(1, 2000))) || $next();
}

final class SendReceipt implements ShouldQueue
{
    public function __construct(public int $orderId) {}

    public function handle(): void
    {
        usleep(20_000);
    }
}

final class ImportPrices implements ShouldQueue
{
    public function handle(): void
    {
        Cache::flush();
    }
}

/** Takes an order under a lock, and queues its receipt. */
function checkout(float $perSecond): Page
{
    $order = fn ($id) => Cache::lock("checkout:$id", 10)->get(fn () => Queue::push(new SendReceipt($id)));
    return new Page($perSecond, 50_000, $order, skew: 0, warm: 0);
}

/** Does what "artisan queue:work --sleep=1" does. */
function queue_worker(): void
{
    app('queue.worker')->setCache(Cache::store())->daemon('redis', 'default', new WorkerOptions(sleep: 1));
}
