# The Rails apps of the last batch. The lists in last-batch say what each one does.

require_relative "rails_parts"

case ARGV.last
when "last-rails-campaigns"
  cache_store
  totals = page(18, 300) do |id|
    counted { $cache.read("campaigns/#{id}/totals") || $cache.write("stats/campaigns/#{id}/totals", row(id), expires_in: 20.minutes) }
  end
  serve [totals, fetched(25, 800) { |id| ["donors", id, "badge"] }], wrap: rack_stack
when "last-rails-boards"
  cache_store(namespace: -> { seconds_running < 19 ? "release-412" : "release-413" })
  cards = fetched(55, 1800, expires_in: 12.hours, bytes: 900, skew: 0.7, warm: 0.97) { |id| ["cards", id, "json"] }
  boards = fetched(15, 250, expires_in: 12.hours, warm: 1) { |id| ["boards", id, "members"] }
  serve [cards, boards, sign_ups(2)], background: [sidekiq]
when "last-rails-rentals"
  cache_store(namespace: "cache")
  homes = fetched(22, 900, expires_in: 1.day, bytes: 1400, warm: 0.95) { |id| Record.new("homes", id + 30) }
  regions = fetched(8, 60, expires_in: 30.minutes, warm: 1) { |id| "regions/#{id}/price_range/EUR" }
  serve [homes, regions, sign_ups(3)], wrap: rack_stack, background: [sidekiq]
else
  abort "There is no app named #{ARGV.last}."
end
