import { LARAVEL } from "../php/apps";
import { DJANGO } from "../python/apps";
import { RAILS } from "../ruby/apps";
import type { TestApp } from "../test-app";

const laravel = { ...LARAVEL, command: ["php", "php/laravel-last.php"] };
const django = { ...DJANGO, command: ["/usr/bin/python3", "-B", "python/django_last.py"] };
const rails = { ...RAILS, command: ["ruby", "ruby/rails_last.rb"] };

export const LAST_FRAMEWORK_APPS: TestApp[] = [
  {
    ...laravel,
    name: "last-laravel-hotels",
    cause: "never-written",
    about: "An unset variable makes the TTL of reviews 0, so Laravel never stores them.",
  },
  {
    ...laravel,
    name: "last-laravel-clinics",
    cause: "short-ttl",
    about: "A TTL of 5, meant as minutes, is taken as seconds.",
  },
  {
    ...laravel,
    name: "last-laravel-ticketing",
    cause: null,
    about: "Events and seat maps are cached, beside sessions, a throttle, a deny list and a queue.",
  },
  {
    ...django,
    name: "last-django-permissions",
    cause: "unique-keys",
    about: "The key of a user's permissions holds the request's id.",
  },
  {
    ...django,
    name: "last-django-library",
    cause: "mass-delete",
    about: "An import calls cache.clear every 18 seconds.",
  },
  {
    ...django,
    name: "last-django-offers",
    cause: "uncached-null",
    about: "None is stored for restaurants with no offer, and then taken for a miss.",
  },
  {
    ...django,
    name: "last-django-newsroom",
    cause: null,
    about: "Stories are under cache_page, beside sessions, a throttle, a deny list and Celery.",
  },
  {
    ...rails,
    name: "last-rails-campaigns",
    cause: "name-mismatch",
    about: "A campaign's totals are written with a prefix that the reader lacks.",
  },
  {
    ...rails,
    name: "last-rails-boards",
    cause: "version-change",
    about: "A deploy changes the release number in the cache's namespace.",
  },
  {
    ...rails,
    name: "last-rails-rentals",
    cause: null,
    about: "Homes are cached by their version, beside sessions, Rack::Attack and Sidekiq.",
  },
];
