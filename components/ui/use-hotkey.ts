import { useEffect, useEffectEvent } from "react";

const TAKES_KEYS =
  "input:not([type=checkbox]), textarea, select, [contenteditable], [role=dialog], [role=menu]";

const isTyping = (target: EventTarget | null) =>
  target instanceof HTMLElement && target.closest(TAKES_KEYS) !== null;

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
