# The Sidekiq jobs of the Rails apps.

require "sidekiq"

Redis.silence_deprecations = true
Sidekiq.logger = Logger.new($stderr, level: :error)
Sidekiq.redis = { url: REDIS_URL }

class WelcomeMailJob
  include Sidekiq::Worker

  def perform(_user_id) = sleep(0.02)
end

class RepriceJob
  include Sidekiq::Worker

  def perform = $cache.delete_matched("prices/*")
end

class SitemapJob
  include Sidekiq::Worker

  def perform(first_id)
    (first_id..).each { |id| counted { $cache.fetch(["topics", id, "summary"], expires_in: 1.day) { row(id, 2500) } } }
  end
end
