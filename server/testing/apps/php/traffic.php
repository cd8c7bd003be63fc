<?php
// Runs an app as PHP-FPM would: several processes that each serve one request at a time.

const LIFETIME_SECONDS = 180;

/** One kind of request, for one of `$ids` things. The most popular share `$warm` of them is cached at the start. */
final class Page
{
    public function __construct(
        public float $perSecond,
        public int $ids,
        public Closure $handle,
        public float $skew = 0.9,
        public float $warm = 0.9,
    ) {}

    /** Draws an id from a power law, in which 1 is the most popular. */
    public function pick(): int
    {
        $power = 1 - $this->skew;
        return (int) ((1 + chance() * (($this->ids + 1) ** $power - 1)) ** (1 / $power));
    }
}

final class Traffic
{
    /** The socket on which workers report hits and misses. It is null while the cache is being warmed. */
    public static $tally = null;
    public static float $startedAt = INF;
    public static int $queries = 0;
}

/** A random number between 0 and 1, and never either. */
function chance(): float
{
    return random_int(1, 999_999_999) / 1e9;
}

function seconds_running(): float
{
    return microtime(true) - Traffic::$startedAt;
}

function text(int $bytes): string
{
    return base64_encode(random_bytes(intdiv($bytes * 3, 4)));
}

/** Stands for the database, which takes a while to give `$result`. */
function query(mixed $result, int $ms = 5): mixed
{
    Traffic::$queries++;
    if (Traffic::$tally) usleep($ms * 1000);
    return $result;
}

function row(int $id, int $bytes = 400, int $ms = 5): array
{
    return query(['id' => $id, 'body' => text($bytes)], $ms);
}

/** Counts a look-up in the cache: it is a miss if it made a query. */
function counted(Closure $lookUp): Closure
{
    return function (int $id) use ($lookUp) {
        $before = Traffic::$queries;
        $lookUp($id);
        if (Traffic::$tally) fwrite(Traffic::$tally, Traffic::$queries === $before ? 'h' : 'm');
    };
}

function every(float $seconds, Closure $task): Closure
{
    return function () use ($seconds, $task) {
        while (true) {
            usleep((int) ($seconds * 1e6));
            $task();
        }
    };
}

/** Leaves each key a random part of its TTL, as in a cache that has run for a long time. */
function age_keys(): void
{
    $redis = new Redis();
    $redis->connect('127.0.0.1', (int) getenv('REDIS_PORT'));
    foreach ([0, 1] as $db) {
        $redis->select($db);
        $cursor = null;
        while (($keys = $redis->scan($cursor, null, 1000)) !== false) {
            foreach ($keys as $key) {
                if (($ttlMs = $redis->pttl($key)) > 0) $redis->pexpire($key, random_int(1, $ttlMs));
            }
        }
    }
    $redis->close();
}

function serve_requests(array $pages, int $workers, Closure $wrap): never
{
    $perSecond = array_sum(array_column($pages, 'perSecond'));
    for ($due = microtime(true); ; ) {
        $due = max($due, microtime(true) - 0.2) - log(chance()) * $workers / $perSecond;
        usleep((int) max(0, ($due - microtime(true)) * 1e6));
        $draw = chance() * $perSecond;
        foreach ($pages as $page) {
            if (($draw -= $page->perSecond) <= 0) break;
        }
        $wrap(fn () => ($page->handle)($page->pick()));
    }
}

/** Warms the cache and serves `$pages`. `$wrap` runs each request, and each of `$background` gets a process. */
function serve(array $pages, Closure $wrap, Closure $disconnect, array $background, int $workers, int $settleSeconds): void
{
    foreach ($pages as $page) {
        for ($id = (int) ($page->ids * $page->warm); $id > 0; $id--) ($page->handle)($id);
    }
    $disconnect();
    age_keys();

    [$reports, Traffic::$tally] = stream_socket_pair(STREAM_PF_UNIX, STREAM_SOCK_STREAM, 0);
    stream_set_blocking($reports, false);
    Traffic::$startedAt = microtime(true);
    $children = [];
    foreach ([...array_fill(0, $workers, fn () => serve_requests($pages, $workers, $wrap)), ...$background] as $task) {
        if (($children[] = pcntl_fork()) === 0) {
            $task();
            exit;
        }
    }
    register_shutdown_function(fn () => array_map(fn ($pid) => posix_kill($pid, SIGKILL), $children));
    pcntl_async_signals(true);
    pcntl_signal(SIGTERM, fn () => exit);

    sleep($settleSeconds);
    stream_get_contents($reports);
    echo "ready\n";
    for ($hits = $misses = 0; seconds_running() < LIFETIME_SECONDS; usleep(200_000)) {
        if (pcntl_wait($status, WNOHANG) > 0) throw new RuntimeException('A worker has ended.');
        $marks = stream_get_contents($reports);
        $hits += substr_count($marks, 'h');
        $misses += substr_count($marks, 'm');
        echo json_encode(compact('hits', 'misses')), "\n";
    }
}
