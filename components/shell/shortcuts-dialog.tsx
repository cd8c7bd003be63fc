import { Dialog } from "@/components/ui/dialog";
import { Kbd } from "@/components/ui/kbd";

const SHORTCUTS = [
  ["Go to a page or connection", "Ctrl/⌘ K"],
  ["Focus the filter", "/"],
  ["Move through rows", "↑ ↓ PgUp PgDn Home End"],
  ["Close a dialog", "Esc"],
  ["Show this list", "?"],
];

export function ShortcutsDialog({ onClose }: { onClose: () => void }) {
  return (
    <Dialog title="Keyboard shortcuts" onClose={onClose}>
      <dl className="flex flex-col gap-2">
        {SHORTCUTS.map(([action, keys = ""]) => (
          <div key={action} className="flex items-center justify-between gap-4">
            <dt>{action}</dt>
            <dd className="flex gap-1">
              {keys.split(" ").map((key) => (
                <Kbd key={key}>{key}</Kbd>
              ))}
            </dd>
          </div>
        ))}
      </dl>
    </Dialog>
  );
}
