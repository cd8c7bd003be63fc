# Runs an app as Puma would: one process in which each thread serves one request at a time.

require "io/wait"
require "json"
require "redis"
require "securerandom"

LIFETIME_SECONDS = 180
REDIS_URL = "redis://127.0.0.1:#{Integer(ENV.fetch("REDIS_PORT"))}/0"
# Hits and misses go through a pipe, so that those of background processes count too.
REPORTS, TALLY = IO.pipe

# One kind of request, for one of `ids` things. The most popular share `warm` of them is cached at the start.
Page = Struct.new(:per_second, :ids, :skew, :warm, :handle) do
  # Draws an id from a power law, in which 1 is the most popular.
  def pick
    power = 1.0 - skew
    ((1 + rand * ((ids + 1)**power - 1))**(1 / power)).to_i
  end
end

def page(per_second, ids, skew: 0.9, warm: 0.9, &handle) = Page.new(per_second, ids, skew, warm, handle)

def now = Process.clock_gettime(Process::CLOCK_MONOTONIC)

def seconds_running = now - ($started_at || Float::INFINITY)

# Stands for the database, which takes a while to give `result`, except while the cache is being warmed.
def query(result, ms: 5)
  Thread.current[:queries] = Thread.current[:queries].to_i + 1
  sleep(ms / 1000.0) if $started_at
  result
end

def row(id, bytes = 400) = query({ id: id, body: SecureRandom.base64(bytes * 3 / 4) })

# Counts look-ups in the cache: each query that they make is a miss.
def counted(look_ups = 1)
  Thread.current[:queries] = 0
  yield
  misses = Thread.current[:queries]
  TALLY.write("m" * misses + "h" * (look_ups - misses)) if $started_at
end

def every(seconds)
  -> { loop { sleep(seconds) && yield } }
end

# Leaves each key a random part of its TTL, as in a cache that has run for a long time.
def age_keys
  redis = Redis.new(url: REDIS_URL)
  redis.scan_each(count: 1000) do |key|
    ttl_ms = redis.pttl(key)
    redis.pexpire(key, rand(1..ttl_ms)) if ttl_ms.positive?
  end
  redis.close
end

def serve_requests(pages, wrap, threads)
  per_second = pages.sum(&:per_second)
  due = now
  loop do
    due = [due, now - 0.2].max - Math.log(1 - rand) * threads / per_second
    sleep([due - now, 0].max)
    page = pages.max_by { |each| rand**(1.0 / each.per_second) }
    wrap.call(-> { page.handle.call(page.pick) })
  end
end

def report_totals(children)
  puts "ready"
  totals = { hits: 0, misses: 0 }
  while seconds_running < LIFETIME_SECONDS
    abort "A worker has ended." if children.any? && Process.wait(-1, Process::WNOHANG)
    marks = new_marks
    totals[:hits] += marks.count("h")
    totals[:misses] += marks.count("m")
    puts JSON.generate(totals)
    sleep 0.2
  end
end

def new_marks = REPORTS.wait_readable(0) ? REPORTS.readpartial(65_536) : ""

# Warms the cache and serves `pages`. `wrap` runs each request, and each of `background` gets a process.
def serve(pages, wrap: :call.to_proc, background: [], threads: 5, settle_seconds: 2)
  $stdout.sync = Thread.abort_on_exception = true
  pages.each { |page| (page.ids * page.warm).to_i.downto(1, &page.handle) }
  age_keys

  $started_at = now
  children = background.map { |task| fork { task.call } }
  threads.times { Thread.new { serve_requests(pages, wrap, threads) } }
  sleep settle_seconds
  new_marks
  report_totals(children)
ensure
  children&.each { |pid| Process.kill(:KILL, pid) }
end
