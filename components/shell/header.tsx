"use client";

import { ConnectionBadges } from "./connection-badges";
import { ConnectionSwitcher } from "./connection-switcher";
import { DatabaseSwitcher } from "./database-switcher";
import { Palette } from "./palette";
import { SettingsMenu } from "./settings-menu";
import { useConnection, useVitals } from "./use-connection";
import { VitalSigns } from "./vital-signs";

function LiveVitalSigns() {
  const { data, error } = useVitals(useConnection().id);
  return <VitalSigns recent={error ? null : data?.recent} className="mr-2 max-lg:hidden" />;
}

export function Header() {
  const connection = useConnection();
  return (
    <header className="flex h-12 shrink-0 items-center gap-2 border-b bg-surface px-3">
      <ConnectionSwitcher />
      <DatabaseSwitcher />
      <ConnectionBadges connection={connection} />
      <div className="ml-auto flex shrink-0 items-center gap-1">
        <LiveVitalSigns />
        <Palette />
        <SettingsMenu />
      </div>
    </header>
  );
}
