import { useSyncExternalStore } from "react";

/** Below Tailwind's `md`. */
const NARROW = "(width < 48rem)";

function subscribe(onChange: () => void) {
  const media = matchMedia(NARROW);
  media.addEventListener("change", onChange);
  return () => media.removeEventListener("change", onChange);
}

export function useIsNarrow(): boolean {
  return useSyncExternalStore(
    subscribe,
    () => matchMedia(NARROW).matches,
    () => false,
  );
}
