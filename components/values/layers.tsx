import { ChevronRight } from "lucide-react";
import { Fragment } from "react";
import { Badge } from "@/components/ui/badge";
import { formatLabel } from "@/lib/decode/formats";

/** A value's formats, from the outside in. */
export function Layers({ formats }: { formats: readonly string[] }) {
  return (
    <span className="flex flex-wrap items-center gap-0.5 text-muted">
      {formats.map((format, depth) => (
        <Fragment key={formats.slice(0, depth + 1).join()}>
          {depth > 0 && <ChevronRight className="size-3" />}
          <Badge tone="accent">{formatLabel(format)}</Badge>
        </Fragment>
      ))}
    </span>
  );
}
