# The Rails apps. apps.ts says what each one does.

require_relative "rails_parts"

def users(per_second) = fetched(per_second, 1200) { |id| Record.new("users", id) }

def timelines(per_second)
  page(per_second, 600) do |first|
    comments = (first...first + 8).map { |id| Record.new("comments", id + 100) }
    counted(8) { $cache.fetch_multi(*comments, expires_in: 6.hours) { |comment| row(comment.id) } }
  end
end

cache_store
case ARGV.last
when "rails-request-id"
  permissions = fetched(6, 300, expires_in: 30.minutes) { |id| ["permissions", id, SecureRandom.uuid] }
  serve [permissions, users(50), sign_ups(1)], wrap: rack_stack, background: [sidekiq]
when "rails-parameter-order"
  searches = page(25, 200) do |id|
    filters = { city: %w[berlin lisbon oslo turin ghent][id % 5], guests: id / 5 % 4 + 1, page: id / 20 + 1 }
    counted do
      $cache.read("search?city=#{filters[:city]}&page=#{filters[:page]}&guests=#{filters[:guests]}") ||
        $cache.write("search?#{filters.to_query}", row(id), expires_in: 20.minutes)
    end
  end
  serve [searches, users(20)]
when "rails-skip-nil"
  avatars = page(30, 350) do |id|
    counted { $cache.fetch("gravatar/member#{id}@example.org", expires_in: 1.day, skip_nil: true) { (id % 3).zero? ? row(id) : query(nil) } }
  end
  serve [avatars, users(25), sign_ups(1)], wrap: rack_stack, background: [sidekiq]
when "rails-seconds"
  serve [fetched(120, 700, expires_in: 3, skew: 0.5) { |id| "api/v2/venues/#{id}" }]
when "rails-namespace"
  cache_store(namespace: -> { seconds_running < 8 ? "app-9f3c2ab" : "app-51d07e4" })
  serve [fetched(60, 3000, expires_in: 1.day, bytes: 800, skew: 0.6) { |id| ["projects", id, "stats"] }, sign_ups(2)], background: [sidekiq]
when "rails-delete-matched"
  prices = fetched(35, 900, skew: 0.6) { |id| ["prices", %w[usd eur gbp][id % 3], id] }
  serve [prices, users(35), sign_ups(1)], background: [sidekiq, every(13) { RepriceJob.perform_async }]
when "rails-sitemap"
  topics = fetched(80, 500, expires_in: 1.day, bytes: 2500, skew: 0.3, warm: 1) { |id| ["topics", id, "summary"] }
  SitemapJob.perform_async(501)
  serve [topics], background: [sidekiq], settle_seconds: 6
when "rails-small-memory"
  serve [fetched(150, 3000, expires_in: 1.day, bytes: 3000, skew: 0.6) { |id| "albums/#{id}/tracks" }], threads: 8, settle_seconds: 6
when "rails-volatile-ttl"
  statements = fetched(2, 200_000, expires_in: 30.days, bytes: 8000, skew: 0, warm: 0.003) { |id| "statements/#{id}/pdf" }
  serve [statements, fetched(100, 300, expires_in: 10.minutes, bytes: 2000, skew: 0.4) { |id| "accounts/#{id}/balance" }], settle_seconds: 4
when "rails-full"
  serve [fetched(60, 3000, expires_in: nil, bytes: 2500, skew: 0.5, warm: 1) { |id| "translations/#{id}" }]
when "rails-store"
  serve [users(35), timelines(10), sign_ups(3)], wrap: rack_stack, background: [sidekiq]
when "rails-views"
  cache_store(namespace: "blog")
  serve [rendered(25, 600), timelines(5), sign_ups(1)], background: [sidekiq]
when "rails-quiet"
  plans = page(4, 40, warm: 1) { |id| counted { $cache.fetch("plans/#{id}/discount", expires_in: 1.hour) { id.even? ? row(id) : query(nil) } } }
  serve [plans, sign_ups(8)], wrap: rack_stack, background: [sidekiq]
else
  abort "There is no app named #{ARGV.last}."
end
