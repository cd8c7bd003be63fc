import { useEffect, useEffectEvent } from "react";

const isTyping = (target: EventTarget | null) =>
  target instanceof HTMLElement &&
  target.closest("input, textarea, select, [contenteditable], [role=dialog], [role=menu]") !== null;

/** A page-wide shortcut. `mod+k` is Ctrl or Cmd with K; a bare key is ignored while typing or in a dialog. */
export function useHotkey(shortcut: string, action: () => void): void {
  const onKeyDown = useEffectEvent((event: KeyboardEvent) => {
    const withMod = event.ctrlKey || event.metaKey;
    if (`${withMod ? "mod+" : ""}${event.key}` !== shortcut || (!withMod && isTyping(event.target))) return;
    event.preventDefault();
    action();
  });
  useEffect(() => {
    window.addEventListener("keydown", onKeyDown);
    return () => window.removeEventListener("keydown", onKeyDown);
  }, []);
}
