import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import { parse, serialize } from "cookie";
import { HotsetError } from "@/lib/errors";

const SESSION_SECONDS = 7 * 86_400;
const MAX_SESSIONS = 1000;
const MAX_FAILURES = 10;
const FAILURE_WINDOW_MS = 60_000;
const MAX_TRACKED_PEERS = 10_000;

/** Set by Hotset's own HTTP server on each request, replacing anything a client sent. */
export const PEER_HEADER = "x-hotset-peer";

const digest = (text: string) => createHash("sha256").update(text).digest();

/** Browsers share cookies between ports, so two Hotsets on one host need different names. */
const cookieName = (headers: Headers) =>
  `hotset_session${/:\d+$/.exec(headers.get("host") ?? "")?.[0].replace(":", "_") ?? ""}`;

function setBounded<V>(map: Map<string, V>, key: string, value: V, maxSize: number): void {
  map.set(key, value);
  const [oldest] = map.keys();
  if (map.size > maxSize && oldest !== undefined) map.delete(oldest);
}

/** Hotset's own password, and the sessions opened with it. Sessions end when Hotset does. */
export class Login {
  private readonly expiryBySession = new Map<string, number>();
  private readonly failuresByPeer = new Map<string, number[]>();

  constructor(
    private readonly password: string,
    private readonly secure: boolean,
    private readonly cookiePath: string,
  ) {}

  hasSession(headers: Headers): boolean {
    return (this.expiryBySession.get(this.sessionOf(headers)) ?? 0) > Date.now();
  }

  require(headers: Headers): void {
    if (this.hasSession(headers)) return;
    const bearer = /^Bearer (.+)$/i.exec(headers.get("authorization") ?? "")?.[1];
    if (bearer === undefined)
      throw new HotsetError("login", "Log in, or send Authorization: Bearer <password>.");
    // Headers arrive as one character per byte, while clients send a password as UTF-8.
    this.check(Buffer.from(bearer, "latin1").toString(), headers);
  }

  /** Gives the Set-Cookie header of a new session. */
  open(attempt: string, headers: Headers): string {
    this.check(attempt, headers);
    const session = randomBytes(32).toString("base64url");
    setBounded(this.expiryBySession, session, Date.now() + SESSION_SECONDS * 1000, MAX_SESSIONS);
    return this.cookie(headers, session, SESSION_SECONDS);
  }

  /** Gives the Set-Cookie header that clears the session. */
  close(headers: Headers): string {
    this.expiryBySession.delete(this.sessionOf(headers));
    return this.cookie(headers, "", 0);
  }

  private sessionOf(headers: Headers): string {
    return parse(headers.get("cookie") ?? "")[cookieName(headers)] ?? "";
  }

  private cookie(headers: Headers, value: string, maxAge: number): string {
    return serialize(cookieName(headers), value, {
      httpOnly: true,
      sameSite: "lax",
      secure: this.secure,
      path: this.cookiePath,
      maxAge,
    });
  }

  private check(attempt: string, headers: Headers): void {
    const peer = headers.get(PEER_HEADER) ?? "";
    const failures = (this.failuresByPeer.get(peer) ?? []).filter(
      (atMs) => atMs > Date.now() - FAILURE_WINDOW_MS,
    );
    // The right password is refused too, or a guesser could go on and watch for the one that works.
    if (failures.length >= MAX_FAILURES) {
      const seconds = Math.ceil(((failures[0] ?? 0) + FAILURE_WINDOW_MS - Date.now()) / 1000);
      throw new HotsetError("throttled", `Too many wrong passwords. Try again in ${seconds} s.`);
    }
    if (timingSafeEqual(digest(attempt), digest(this.password))) return;
    setBounded(this.failuresByPeer, peer, [...failures, Date.now()], MAX_TRACKED_PEERS);
    throw new HotsetError("login", "Wrong password.");
  }
}
