import { setTimeout as sleep } from "node:timers/promises";
import { pick, type Random, randomInt, seededRandom, skewedRank } from "@/lib/random";
import { CATEGORIES, product } from "@/server/features/demo/catalogue";
import type { ShopClient } from "@/server/features/demo/shop-client";
import { type Entry, LaravelClient, randomWord } from "./laravel-client";
import { JobQueue } from "./queue";

// The shop's portal for trade customers: a small, healthy Laravel app on the same Redis.

const BUYERS = 24;
const SKUS = 40;
const WORK_EVERY_MS = 250;
const SCHEDULE_EVERY_MS = 5000;
/** Laravel's field for the user id of the `web` guard. */
const LOGIN_FIELD = "login_web_59ba36addc2b2f9401580f014c7f58ea4e30989d";

const range = (count: number) => Array.from({ length: count }, (_, at) => at + 1);

function sku(id: number): Entry {
  const load = () => {
    const { description, ...fields } = product(id);
    return fields;
  };
  return { name: `sku:${id}`, tags: ["products"], ttlSeconds: 900 + 7 * id, load };
}

const price = (id: number): Entry => ({
  name: `trade-price:${id}`,
  tags: ["products", "prices"],
  ttlSeconds: 600 + 7 * id,
  load: () => ({ cents: Math.round(product(id).priceCents * 0.7), currency: "EUR", minimumOrder: 6 }),
});

const account = (buyer: number): Entry => ({
  name: `account:${buyer}`,
  tags: ["accounts"],
  ttlSeconds: 1800 + 30 * buyer,
  load: () => ({ id: buyer, creditCents: 250_000 * (1 + (buyer % 4)), payWithinDays: 30, isApproved: true }),
});

const SHARED: [Entry, ...Entry[]] = [
  { name: "catalog:menu", ttlSeconds: 3600, load: () => [...CATEGORIES] },
  { name: "catalog:featured", ttlSeconds: 300, load: () => ({ title: "New for cafés ☕", ids: [3, 5, 8] }) },
  { name: "rates:EUR", ttlSeconds: 900, load: () => ({ GBP: 0.86, CHF: 0.94, SEK: 11.2 }) },
];

export class Portal {
  private readonly random: Random = seededRandom(12);
  readonly orders: JobQueue;
  readonly mail: JobQueue;
  private readonly logins = new Map<number, { id: string; token: string }>();
  private orderId = 1000;

  constructor(private readonly app: LaravelClient) {
    this.orders = new JobQueue(app.redis, "default");
    this.mail = new JobQueue(app.redis, "mail");
  }

  /** As if it had been open for a while. */
  async firstKeys(): Promise<void> {
    const { app } = this;
    const entries = [...range(SKUS).flatMap((id) => [sku(id), price(id)]), ...range(BUYERS).map(account)];
    await Promise.all([
      ...[...entries, ...SHARED].map((entry) => app.put(entry)),
      ...range(BUYERS).map((buyer) => this.saveSession(buyer, "/")),
      ...range(6).flatMap((buyer) => [this.order(buyer), app.hit(`api:buyer:${buyer}`, 60)]),
      this.runSchedule(),
    ]);
    // Discontinued products, which leave their tags some dead members.
    for (const entry of range(4).flatMap((id) => [sku(SKUS + id), price(SKUS + id)])) {
      await app.put(entry);
      await app.forget(entry);
    }
  }

  async serve(): Promise<void> {
    const { app, random } = this;
    const buyer = 1 + skewedRank(random, BUYERS, 0.5);
    const login = this.logins.get(buyer);
    // A buyer whose session was revoked logs in again, and gets another.
    if (!login || !(await app.hasSession(login.id))) this.logins.delete(buyer);
    if (buyer <= 8) await app.hit(`api:buyer:${buyer}`, 60);
    const id = 1 + randomInt(random, SKUS);
    if (random() < 0.15) await app.forget(price(id));
    for (const entry of [pick(random, SHARED), account(buyer), sku(id), price(id)]) await app.remember(entry);
    if (random() < 0.2) await this.order(buyer);
    await this.saveSession(buyer, `/products/${id}`);
  }

  async runSchedule(): Promise<void> {
    for (const tag of ["accounts", "prices", "products"]) await this.app.pruneStale(tag);
    // These locks are left to expire, which spaces out the work behind them.
    await this.app.lock("import:catalog", 300, this.random);
    if (await this.app.lock("laravel_unique_job:App\\Jobs\\SyncStock:warehouse-1", 60, this.random))
      await this.orders.dispatch("SyncStock", { warehouse: 1 });
  }

  private async order(buyer: number): Promise<void> {
    const { random } = this;
    const orderId = ++this.orderId;
    const lines = range(2).map(() => ({ sku: 1 + randomInt(random, SKUS), quantity: 6 }));
    await this.orders.dispatch("ReserveStock", { orderId, lines });
    await this.orders.dispatch("ChargeAccount", { orderId, buyer }, 60 + randomInt(random, 60));
    await this.mail.dispatch("SendInvoice", { orderId, to: `buyer${buyer}@shop.example`, locale: "en" });
  }

  private saveSession(buyer: number, path: string): Promise<void> {
    const login = this.logins.get(buyer) ?? {
      id: randomWord(this.random, 40),
      token: randomWord(this.random, 40),
    };
    this.logins.set(buyer, login);
    return this.app.saveSession(login.id, {
      _token: login.token,
      [LOGIN_FIELD]: buyer,
      _previous: { url: `https://trade.shop.example${path}` },
      _flash: { old: [], new: [] },
    });
  }
}

/** Resolves once its keys are there. Its scheduler and queue workers go on until `signal` aborts. */
export async function openPortal(redis: ShopClient, signal: AbortSignal): Promise<Portal> {
  const portal = new Portal(new LaravelClient(redis));
  await portal.firstKeys();
  async function repeat(everyMs: number, step: () => Promise<void>) {
    // As in the shop, a step that fails is followed by the next.
    while (!signal.aborted) await Promise.allSettled([step(), sleep(everyMs, undefined, { signal })]);
  }
  void repeat(SCHEDULE_EVERY_MS, () => portal.runSchedule());
  for (const queue of [portal.orders, portal.mail]) void repeat(WORK_EVERY_MS, () => queue.workOnce(signal));
  return portal;
}
