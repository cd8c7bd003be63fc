import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Unavailable } from "@/lib/capabilities";
import { HotsetError, hasCode, toProblem } from "@/lib/errors";
import { UNCHECKED } from "@/lib/insights/words";
import type { ScopeOf } from "@/lib/key-families/scoped-families";
import { MEMORY_COMMANDS } from "@/lib/schemas/memory";
import { MAX_RECORD_SECONDS, type Mode, type Report } from "@/lib/schemas/traffic";
import type { WhatIf } from "@/lib/schemas/what-if";
import { nameTarget } from "@/lib/targets/parse-target";
import { type Subscription, subscribeToCommands } from "@/server/engines/command-feed/feed";
import type { KeyEvents } from "@/server/engines/key-events/key-events";
import { isPaced } from "@/server/engines/scanning/scan-pace";
import { MAX_FAMILIES } from "@/server/features/insights/facts/gather-facts";
import { Pipeline } from "@/server/features/insights/pipeline";
import { type Analysis, buildReport } from "@/server/features/insights/report/build-report";
import type { CorrectionOf } from "@/server/features/insights/roles/assign-roles";
import { Probing } from "@/server/features/insights/sizing/probing";
import type { Database } from "@/server/redis/database";
import { readingTouches } from "@/server/redis/reading-touches";
import type { Connection } from "@/server/runtime/connections/connection";
import type { Work } from "@/server/runtime/jobs/runner";
import { Checks } from "./checks";
import { CounterWatch } from "./counter-watch";
import { Databases } from "./databases";
import { LiveListener } from "./live-listener";
import { Notes } from "./notes";
import { SCAN_BUDGET_MS, scanStoredKeys, withScanBudget } from "./scan-stored-keys";
import { StoredKeys } from "./stored-keys";

export const EXACT_EVENTS = ["keymiss", "expired", "evicted", "del"] as const;
/** The wait for a stream to catch up. A stop has less patience, since the job runner waits for it. */
const CATCH_UP_MS = 20_000;
const CATCH_UP_AFTER_STOP_MS = 3500;

const REPORT_EVERY_MS = 500;
/** Early predictions come after this long, so that the user can still let a recording of 30 s go on. */
const EARLY_PREDICTION_MS = 18_000;

export interface RecordingOptions {
  mode: Mode;
  seconds: number;
  /** False where the user has declined MONITOR. */
  monitor: boolean;
  /** Also searches some stored values for secrets, though that makes them recently used. */
  readValues: boolean;
  keyEvents: KeyEvents;
  /** How the application itself spells its keys, where that can be learnt. It must not fail. */
  findScopes(): Promise<ScopeOf | undefined>;
  readCorrections(): Promise<CorrectionOf>;
  save(analysis: Analysis): Promise<void>;
}

/** One analysis of a live deployment, over all its databases: scan, listen, and report. */
export class Recording implements Work<Report> {
  private readonly id = randomUUID();
  private readonly pipeline: Pipeline;
  private readonly live: LiveListener;
  private readonly storedKeys: StoredKeys;
  private readonly notes = new Notes();
  private readonly listening = new AbortController();
  private readonly databases: Databases;
  private readonly counters = new CounterWatch(() => this.live.clockMs() - this.pipeline.startMs);
  private feed: Subscription | undefined;
  private checks: Checks | undefined;
  private correctionOf: CorrectionOf | undefined;
  private startedAtMs = 0;
  private endMs: number | undefined;
  private isListening = true;
  private whatIf: WhatIf | undefined;
  private latest: { report: Report; staleAtMs: number } | undefined;

  private constructor(
    private readonly connection: Connection,
    private readonly database: Database,
    private readonly options: RecordingOptions,
  ) {
    this.pipeline = new Pipeline(options.mode === "exact");
    this.pipeline.prefix = database.prefix;
    this.databases = new Databases(database, this.notes);
    this.pipeline.listing.isUnlisted = this.databases.isUnlisted;
    this.live = new LiveListener(database, this.pipeline, this.notes);
    this.storedKeys = new StoredKeys(this.pipeline, this.live.clockMs);
  }

  /** Resolves once commands are being counted. The caller then runs it, or else closes it. */
  static async start(connection: Connection, database: Database, options: RecordingOptions) {
    const recording = new Recording(connection, database, options);
    try {
      await recording.prepare();
      return recording;
    } catch (error) {
      recording.close();
      throw error;
    }
  }

  close(): void {
    this.listening.abort();
  }

  /** Gives the length that it will now have, or nothing where it is no longer listening to commands. */
  extend(seconds: number): number | undefined {
    if (!this.feed || !this.isListening) return undefined;
    this.options.seconds = Math.max(this.options.seconds, seconds);
    if (this.whatIf) this.whatIf.plannedSeconds = this.options.seconds;
    this.latest = undefined;
    return this.options.seconds;
  }

  async run(signal: AbortSignal): Promise<void> {
    const watching = new AbortController();
    const until = AbortSignal.any([signal, watching.signal]);
    const watched = this.watch(until);
    try {
      const timeUp = this.waitOut(until);
      void sleep(EARLY_PREDICTION_MS, undefined, { signal: until }).then(
        () => this.predict(until),
        () => {},
      );
      const end = await Promise.race([timeUp, this.feed?.ended ?? timeUp]);
      watching.abort();
      this.isListening = false;
      if (end) this.notes.gap(end.message);
      else if (signal.aborted) this.notes.gap("The recording was stopped early.");
      const endMs = this.live.clockMs();
      const patienceMs = signal.aborted ? CATCH_UP_AFTER_STOP_MS : CATCH_UP_MS;
      const [after, isHeardOut] = await Promise.all([
        this.counters.read(),
        this.feed && !end && this.live.count(false, this.feed, patienceMs),
        watched,
      ]);
      this.counters.set(after);
      // The last reads may have been heard only now.
      if (isHeardOut) await this.checks?.ask(this.database);
      this.pipeline.keys.keyspace.review(endMs);
      this.endMs = endMs;
    } finally {
      this.close();
    }
    await this.predict(this.connection.closed);
    const { report, facts } = this.analyse();
    await this.options.save({ report, facts }).catch((error) => {
      report.notes.push(`This report was not saved. ${toProblem(error).message}`);
    });
    this.latest = { report, staleAtMs: Number.POSITIVE_INFINITY };
  }

  progress(): number {
    return Math.min(0.99, ((this.endMs ?? this.live.clockMs()) - this.pipeline.startMs) / this.durationMs);
  }

  result(): Report {
    const nowMs = this.live.clockMs();
    if (!this.latest || nowMs >= this.latest.staleAtMs) {
      const { report } = this.analyse();
      // A slow summary must not take the time that the stream needs.
      this.latest = {
        report,
        staleAtMs: nowMs + Math.max(REPORT_EVERY_MS, 20 * (this.live.clockMs() - nowMs)),
      };
    }
    return this.latest.report;
  }

  private get durationMs(): number {
    return 1000 * this.options.seconds;
  }

  private async waitOut(signal: AbortSignal): Promise<void> {
    for (let waitedMs = 0; waitedMs < this.durationMs && !signal.aborted; ) {
      const leftMs = this.durationMs - waitedMs;
      await sleep(leftMs, undefined, { signal }).catch(() => {});
      waitedMs += leftMs;
    }
  }

  /** A prediction that fails costs only itself. */
  private async predict(signal: AbortSignal): Promise<void> {
    const isEarly = this.isListening;
    if (!this.feed) return;
    let whatIf: WhatIf | undefined;
    try {
      whatIf = await this.pipeline.whatIf.predict(
        this.analyse().report,
        this.pipeline.counter.families.list(MAX_FAMILIES),
        this.counters.memory,
        signal,
      );
    } catch (error) {
      if (!signal.aborted)
        this.notes.add(`Other TTLs and policies were not predicted. ${toProblem(error).message}`);
    }
    if (isEarly && !this.isListening) return;
    this.whatIf = whatIf && isEarly ? { ...whatIf, plannedSeconds: this.options.seconds } : whatIf;
  }

  private async prepare(): Promise<void> {
    const { connection, database, notes, live, options } = this;
    const signal = AbortSignal.any([this.listening.signal, connection.closed]);
    // Side by side, so that a frozen server is not waited for twice.
    const naming = options.findScopes();
    const unavailable = await connection.unavailable();
    this.counters.nodes = await database.nodes();
    await this.databases.refresh();
    this.pipeline.counter.families.scopeOf = await naming;
    this.correctionOf = await options.readCorrections().catch((error) => {
      notes.add(`Your corrections of roles were left out. ${toProblem(error).message}`);
      return undefined;
    });

    // Before MONITOR, which would copy each probe into a buffer that counts against maxmemory. A TTL may
    // therefore change before the stream begins, so a measured one only ever raises a doubt.
    const cannotMeasure = MEMORY_COMMANDS.map((command) => unavailable[command]).find(Boolean);
    if (cannotMeasure) notes.add(`Sizes and TTLs of stored keys ${UNCHECKED}. ${cannotMeasure}`);
    else {
      const touching = this.counters.nodes.map(
        ({ role, server }) => role === "primary" && readingTouches(server),
      );
      const isHarmless = !(await Promise.all(touching)).includes(true);
      const how = { paced: isPaced(connection), isHarmless, readValues: options.readValues, signal };
      await scanStoredKeys(this.storedKeys, this.pipeline.listing, this.databases.list, notes, how);
    }

    await this.probe(unavailable, signal);

    const noMonitor = options.monitor
      ? (unavailable.MONITOR ?? (await this.listen(signal)))
      : "MONITOR was declined.";
    if (noMonitor && cannotMeasure)
      throw new HotsetError("unsupported", `There is nothing to analyse. ${noMonitor} ${cannotMeasure}`);
    if (noMonitor) notes.add(`No traffic was recorded, so these are the findings of a scan. ${noMonitor}`);
    if (this.feed) {
      const { pipeline } = this;
      this.checks = new Checks(pipeline, this.storedKeys, live, this.feed, this.databases);
      pipeline.keys.unsureReads.isOn = !pipeline.isExact && !unavailable["MEMORY USAGE"];
      if (!(await this.checks.sweep(isPaced(connection), signal, withScanBudget(signal), CATCH_UP_MS))) {
        const cost = pipeline.isExact
          ? "the cause of some misses is unknown"
          : "some reads may be unknown. The Exact method does not need the list of keys";
        notes.add(`Not every key could be listed, so ${cost}.`);
      }
      await pipeline.whatIf.begin(
        this.counters.nodes,
        !cannotMeasure,
        pipeline.sizing.probing?.idleKeys ?? [],
      );
      pipeline.sizing.begin((await this.counters.read())?.memory ?? null);
    }
    this.pipeline.startMs = live.clockMs();
    await Promise.all([this.counters.begin(), this.feed && live.count(true, this.feed, CATCH_UP_MS)]);
    this.startedAtMs = Math.round(Date.now() - (live.clockMs() - this.pipeline.startMs));
    if (!this.counters.first)
      notes.add(`Without INFO, evictions, the memory limit and the server's own counters ${UNCHECKED}.`);
    for (const note of this.counters.first?.notes ?? []) notes.add(note);
    if (!this.feed && !this.counters.first?.countCommands)
      notes.add(`The server does not count its commands, so the use of KEYS ${UNCHECKED}.`);
  }

  private async probe(unavailable: Unavailable, signal: AbortSignal): Promise<void> {
    const first = await this.counters.read();
    if (!first?.memory) return;
    const options = {
      databases: this.databases.list,
      unavailable,
      paced: isPaced(this.connection),
      scopeOf: this.pipeline.counter.families.scopeOf,
      clockMs: this.live.clockMs,
      countReads: async () => {
        const growth = (await this.counters.read())?.since(first);
        return growth ? growth.hits + growth.misses : undefined;
      },
    };
    this.pipeline.sizing.probing = await Probing.start(first.memory, options, signal);
  }

  /** Gives the reason where MONITOR is refused. */
  private async listen(signal: AbortSignal): Promise<string | undefined> {
    const { live, options } = this;
    try {
      // The recording ends the feed itself, and may be extended until then.
      const seconds = MAX_RECORD_SECONDS + (SCAN_BUDGET_MS + 3 * CATCH_UP_MS) / 1000;
      this.feed = await subscribeToCommands(this.database, live, { seconds, replicas: true, signal });
    } catch (error) {
      if (hasCode(error, "forbidden", "unsupported")) return error.message;
      throw error;
    }
    if (options.mode === "exact") {
      await options.keyEvents.listen(this.connection, {
        events: EXACT_EVENTS,
        confirm: true,
        signal,
        onEvent: (event) => live.onKeyEvent(event),
        onGap: (reason) => live.onLostEvents(reason),
        onEnd: ({ message }) => live.onLostEvents(message),
      });
    }
    return undefined;
  }

  /** Keeps the counters fresh, and in passive mode checks what the commands do not show. */
  private async watch(signal: AbortSignal): Promise<void> {
    const { pipeline, notes } = this;
    const checks = pipeline.isExact ? undefined : this.checks;
    const isLosingKeys = () => {
      const growth = this.counters.growth;
      if (!growth || growth.evicted > 0 || notes.hasGap) return true;
      // Even where every key was measured, a TTL may have been set just before MONITOR began.
      const hasUnseenTtls =
        !pipeline.listing.knowsTtls || growth.misses > pipeline.counter.families.possibleMisses();
      return growth.expired > 0 && hasUnseenTtls;
    };
    const checking = [checks?.keepSweeping(isLosingKeys, signal), checks?.keepAsking(this.database, signal)];
    if (!this.feed)
      checking.push(
        pipeline.sizing.probing?.watch(
          () => this.durationMs,
          () => this.counters.memory,
          signal,
        ),
      );
    await Promise.all([this.counters.keepFresh(signal), ...checking]);
  }

  private analyse(): Analysis {
    const { pipeline, counters, notes, whatIf } = this;
    return buildReport(pipeline, {
      id: this.id,
      startedAtMs: this.startedAtMs,
      durationMs: (this.endMs ?? this.live.clockMs()) - pipeline.startMs,
      method: this.feed ? this.options.mode : "scan",
      fileName: null,
      partial: this.endMs === undefined || notes.hasGap,
      notes: notes.list(),
      source: { name: this.connection.profile.name, address: nameTarget(this.connection.profile.target) },
      correctionOf: this.correctionOf,
      server: counters.growth,
      missSamples: counters.missSamples,
      ...(whatIf && { whatIf }),
      memory: counters.memory,
      biggest: this.storedKeys.biggest,
    });
  }
}
