// Names and values, the same for an id on every call.
import { digest } from "./traffic.js";

const WORDS =
  `amber bicycle canvas desk espresso fern granite harbour island jacket kettle lantern meadow noodle
  orchard pepper quilt river saddle timber umbrella velvet walnut yarn zinc autumn basket copper denim`.split(
    /\s+/,
  );
const GIVEN_NAMES = "ada bruno chen dara emil farah gus hana ivo jun kemi lars mina noor omar pia".split(" ");
const SURNAMES = "abbott berg costa diaz endo fox gill haas ito jones khan lund moss novak okoye".split(" ");
const DOMAINS = ["example.com", "mail.example.org", "example.net"];

const numberOf = (seed) => Number.parseInt(digest(seed).slice(0, 8), 16);
const oneOf = (items, seed) => items[numberOf(seed) % items.length];

export const words = (id, count) => Array.from({ length: count }, (_, at) => oneOf(WORDS, `${id}/${at}`));
export const slug = (id) => words(id, 3 + (id % 3)).join("-");
export const username = (id) => `${oneOf(GIVEN_NAMES, id)}.${oneOf(SURNAMES, -id)}${id % 97}`;
export const email = (id) => `${username(id)}@${oneOf(DOMAINS, id)}`;
export const ip = (id) => `198.18.${id >> 8}.${id & 255}`;
export const sku = (id) => `${oneOf(["KT", "LMP", "BK"], id)}-${10_000 + id}`;
export const uuid = (id) => digest(id).replace(/(.{8})(.{4}).(.{3}).(.{3})/, "$1-$2-4$3-a$4-");

/** About `bytes` of text, give or take a third. */
export function text(id, bytes) {
  const length = Math.round(bytes * (2 / 3 + (numberOf(id) % 100) / 150));
  return "".padEnd(length, `${words(id, 4).join(" ")}. `);
}

export const product = (id, bytes = 300) => ({
  id,
  sku: sku(id),
  priceCents: 199 + (numberOf(id) % 9000),
  description: text(id, bytes),
});
export const user = (id) => ({
  id,
  email: email(id),
  plan: oneOf(["free", "team", "pro"], id),
  locale: "en",
});
export const page = (id, bytes = 1500) => `<!doctype html><h1>${slug(id)}</h1><p>${text(id, bytes)}</p>`;
export const idList = (id) => Array.from({ length: 12 }, (_, at) => numberOf(`${id}+${at}`) % 50_000);
