import { z } from "zod";

const text = z.string().max(256);
const db = z.number().int().min(0).max(2_147_483_647);

/** All that is kept of a .env, beside the address and login of its Redis. Null stands for Laravel's default. */
export const laravelSchema = z.object({
  appName: text.default("laravel"),
  redisPrefix: text.nullable().default(null),
  cachePrefix: text.nullable().default(null),
  defaultDb: db.default(0),
  cacheDb: db.default(1),
  sessionDb: db.default(0),
  lockDb: db.default(0),
});
export type LaravelSettings = z.infer<typeof laravelSchema>;
