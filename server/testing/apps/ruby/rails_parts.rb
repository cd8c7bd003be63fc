# Rails's cache store, sessions and views, with Rack::Attack and Sidekiq: the parts that the Rails apps share.

require "active_support/all"
require "action_controller"
require "action_view"
require "action_view/template"
require "action_view/testing/resolvers"
require "rack/attack"
require_relative "traffic"
require_relative "jobs"

def cache_store(**options)
  $cache = ActiveSupport::Cache.lookup_store(:redis_cache_store, url: REDIS_URL, pool_size: 5, **options)
end

# A page that keeps its rows with fetch, under the name that the block gives.
def fetched(per_second, ids, expires_in: 1.hour, bytes: 400, **popularity)
  page(per_second, ids, **popularity) { |id| counted { $cache.fetch(yield(id), expires_in: expires_in) { row(id, bytes) } } }
end

# Has the cache key that Active Record gives a record when cache versioning is off. Ids under 40 change once a minute.
Record = Struct.new(:table, :id) do
  def updated_at = Time.at(id < 40 ? (Time.now.to_i + id * 7) / 60 * 60 - id * 7 : 1_790_000_000 + id * 4099, id * 7919 % 1_000_000).utc

  def cache_key = "#{table}/#{id}-#{updated_at.to_s(:usec)}"
end

class PostsController < ActionController::Base
  self.view_paths = ActionView::FixtureResolver.new(
    "posts/show.html.erb" => "<% cache post, expires_in: 12.hours do %><article><%= row(post.id)[:body] %></article><% end %>",
  )
end

# A page whose template caches a fragment, under the template's digest and the record's key.
def rendered(per_second, ids)
  PostsController.cache_store = $cache
  page(per_second, ids) { |id| counted { PostsController.render(:show, locals: { post: Record.new("posts", id) }) } }
end

# Runs each request through Rack::Attack's ban list and throttle, and a session in the cache.
def rack_stack
  Rack::Attack.cache.store = $cache
  Rack::Attack.blocklist("probes") do |request|
    Rack::Attack::Fail2Ban.filter("probe-#{request.ip}", maxretry: 3, findtime: 600, bantime: 3600) { request.path == "/wp-admin" }
  end
  Rack::Attack.throttle("req/ip", limit: 300, period: 60, &:ip)
  action = lambda do |env|
    env["rack.session"]["user_id"] ||= rand(1..9000)
    env["app.page"].call
    [200, {}, []]
  end
  stack = Rack::Attack.new(ActionDispatch::Cookies.new(ActionDispatch::Session::CacheStore.new(action, cache: $cache, expire_after: 2.weeks)))
  cookies = {}
  visit = lambda do |visitor, page|
    env = { "REMOTE_ADDR" => "192.0.2.#{visitor}", "HTTP_COOKIE" => cookies[visitor], "app.page" => page }.compact
    cookies[visitor] = stack.call(Rack::MockRequest.env_for("/", env))[1]["Set-Cookie"]&.[](/[^;]+/) || cookies[visitor]
  end
  (1..200).each { |visitor| visit.call(visitor, -> {}) }
  ->(page) { visit.call(rand(1..250), page) }
end

def sign_ups(per_second) = page(per_second, 90_000, skew: 0, warm: 0) { |id| WelcomeMailJob.perform_async(id) }

# Runs Sidekiq's own command line in the process that calls it.
def sidekiq
  lambda do
    $stdout.reopen($stderr)
    # The store does not reconnect by itself when it inherits a connection.
    $cache.redis.with(&:close)
    require "sidekiq/cli"
    Sidekiq.redis = { url: REDIS_URL }
    Sidekiq::CLI.instance.parse(["--require", File.join(__dir__, "jobs.rb"), "--concurrency", "3", "--environment", "production"])
    Sidekiq::CLI.instance.run
  end
end
