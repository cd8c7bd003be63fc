"use client";

import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { client } from "@/components/api";
import { ConfirmWrite } from "@/components/shell/confirm-write";
import { useScope } from "@/components/shell/use-connection";
import { Field, Input, Select } from "@/components/ui/inputs";
import { Segmented } from "@/components/ui/segmented";
import { formatCount, plural } from "@/lib/format";
import type { BulkChange } from "@/lib/schemas/bulk";
import type { KeySelection } from "@/lib/schemas/keys";
import { JobDialog } from "./job-dialog";
import { SelectionPreview } from "./selection-preview";
import { usePreview } from "./use-preview";

const UNITS_MS = { seconds: 1000, minutes: 60_000, hours: 3_600_000, days: 86_400_000 };

const WORDS = {
  delete: { action: "Delete", done: "Deleted", unchanged: "already gone" },
  set: { action: "Set TTL", done: "Set the TTL of", unchanged: "already gone" },
  clear: { action: "Clear TTL", done: "Cleared the TTL of", unchanged: "had none" },
};

interface ChangeDialogProps {
  action: "delete" | "expire";
  selection: KeySelection;
  onChanged: () => void;
  onClose: () => void;
}

export function ChangeDialog({ action, selection, onChanged, onClose }: ChangeDialogProps) {
  const input = { ...useScope(), selection, confirm: true };
  const preview = usePreview(selection);
  const [ttlMode, setTtlMode] = useState<"set" | "clear">("set");
  const [amount, setAmount] = useState("1");
  const [unitMs, setUnitMs] = useState(UNITS_MS.hours);
  const ttlMs = Math.round(Number(amount) * unitMs);
  const mode = action === "delete" ? action : ttlMode;
  const words = WORDS[mode];
  const title = mode === "delete" ? "Delete keys" : "Set or clear TTL";
  const start = useMutation({
    mutationFn: () =>
      mode === "delete"
        ? client.bulk.delete.mutate(input)
        : client.bulk.expire.mutate({ ...input, ttlMs: mode === "set" ? ttlMs : null }),
    onSuccess: () => void preview.stop(),
  });

  if (start.data) {
    return (
      <JobDialog<BulkChange>
        title={title}
        job={start.data.job}
        summary={({ changed, unchanged }) =>
          `${words.done} ${plural(changed, "key")}${unchanged ? `; ${formatCount(unchanged)} ${words.unchanged}` : ""}.`
        }
        whenStopped="The other keys are as they were."
        onClose={() => {
          onClose();
          onChanged();
        }}
      />
    );
  }
  const hasBadTtl = mode === "set" && !(Number.isSafeInteger(ttlMs) && ttlMs > 0);
  return (
    <ConfirmWrite
      title={title}
      action={words.action}
      variant={mode === "delete" ? "danger" : "primary"}
      busy={start.isPending}
      offReason={preview.offReason ?? (hasBadTtl ? "Enter a time above zero." : null)}
      onConfirm={() => start.mutate()}
      onClose={() => {
        preview.stop();
        onClose();
      }}
    >
      <SelectionPreview preview={preview} />
      {mode !== "delete" && (
        <div>
          <Segmented
            label="TTL"
            value={ttlMode}
            options={["set", "clear"]}
            labels={{ set: "Expire", clear: "Never expire" }}
            onChange={setTtlMode}
          />
        </div>
      )}
      {mode === "set" && (
        <div className="grid grid-cols-2 gap-2">
          <Field label="Expire after">
            <Input inputMode="decimal" value={amount} onChange={(event) => setAmount(event.target.value)} />
          </Field>
          <Field label="Unit">
            <Select value={unitMs} onChange={(event) => setUnitMs(Number(event.target.value))}>
              {Object.entries(UNITS_MS).map(([name, ms]) => (
                <option key={name} value={ms}>
                  {name}
                </option>
              ))}
            </Select>
          </Field>
        </div>
      )}
      <p className="text-muted text-xs">
        This cannot be undone.
        {selection.kind !== "keys" && " It applies to the keys that match while it runs, new ones included."}
      </p>
    </ConfirmWrite>
  );
}
