import type { Outputs } from "@/components/api";
import { describeHitRatio } from "@/components/shell/vital-signs";
import { Stat, StatRow } from "@/components/ui/stat";
import { formatCompact, formatCount, formatPercent, formatRate, formatSize } from "@/lib/format";
import { hitRatio, type Point, TARGET_HIT_RATIO } from "@/lib/schemas/metrics";

type Totals = NonNullable<Outputs["metrics"]["history"]["totals"]>;

function Verdict({ ratio }: { ratio: number | null }) {
  const target = `the ${formatPercent(TARGET_HIT_RATIO, 0)} target`;
  if (ratio === null) return "Nothing looked a key up";
  return ratio >= TARGET_HIT_RATIO ? (
    <span className="text-good">Meets {target}</span>
  ) : (
    <span className="text-warn">Below {target}</span>
  );
}

/** Rates over the whole range, and levels as last seen. */
export function Headline({ totals, latest }: { totals: Totals; latest: Point }) {
  const { seconds, hits, misses, commands, evicted, expired } = totals;
  const { memory, maxMemory, keys } = latest;
  return (
    <StatRow>
      <Stat label="Hit ratio over the range" value={describeHitRatio(totals)}>
        <Verdict ratio={hitRatio(totals)} />
      </Stat>
      <Stat label="Look-ups" value={formatRate((hits + misses) / seconds)}>
        {formatCompact(hits)} hit, {formatCompact(misses)} missed
      </Stat>
      <Stat label="Commands run" value={formatRate(commands / seconds)}>
        {formatCount(commands)} in all
      </Stat>
      <Stat label="Evictions" value={formatRate(evicted / seconds)}>
        {formatCompact(evicted)} evicted, {formatCompact(expired)} expired
      </Stat>
      <Stat label="Memory used" value={formatSize(memory)}>
        {maxMemory > 0
          ? `${formatPercent(memory / maxMemory, 0)} of ${formatSize(maxMemory)}`
          : "No limit is set"}
      </Stat>
      <Stat label="Keys held" value={formatCount(keys)}>
        In all databases
      </Stat>
    </StatRow>
  );
}
