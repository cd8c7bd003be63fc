import { Button } from "@/components/ui/button";
import { BytesText } from "@/components/ui/bytes-text";
import { plural } from "@/lib/format";
import type { Ticks } from "./use-ticks";

export function TickedBar({ ticks: { keys, folder, clear } }: { ticks: Ticks }) {
  if (!folder && keys.size === 0) return null;
  return (
    <div className="flex h-10 shrink-0 items-center gap-2 border-t bg-accent/5 px-3">
      <span role="status" className="flex min-w-0 flex-1 gap-1.5 whitespace-nowrap font-medium">
        {folder ? (
          <>
            Folder <BytesText bytes={folder.folder.prefix} /> ticked
          </>
        ) : (
          `${plural(keys.size, "key")} ticked`
        )}
      </span>
      <Button variant="ghost" onClick={clear}>
        Untick
      </Button>
    </div>
  );
}
