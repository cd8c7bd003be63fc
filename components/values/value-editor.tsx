"use client";

import { useMutation } from "@tanstack/react-query";
import { CodeEditor } from "@/components/ui/code-editor";
import { Toolbar } from "@/components/ui/panel";
import { Segmented } from "@/components/ui/segmented";
import { HotsetError } from "@/lib/errors";
import { bytesOf, type Draft, draftOf } from "./draft";
import { Layers } from "./layers";
import { MODE_LABELS } from "./value-view";

interface ValueEditorProps {
  label: string;
  draft: Draft;
  autoFocus?: boolean;
  onChange: (draft: Draft) => void;
}

/** Edits a draft. Switching between text and hex keeps its bytes. */
export function ValueEditor({ label, draft, autoFocus, onChange }: ValueEditorProps) {
  const convert = useMutation({
    async mutationFn(mode: "text" | "hex") {
      const converted = draftOf(await bytesOf(draft), mode);
      if (converted.mode !== mode) throw new HotsetError("invalid", "These bytes are not UTF-8 text.");
      onChange(converted);
    },
  });
  return (
    <div className="flex min-h-0 min-w-0 flex-1 flex-col">
      <Toolbar>
        <span className="font-medium text-xs">{label}</span>
        {draft.mode === "decoded" ? (
          <>
            <span className="ml-auto text-muted text-xs">Saved as</span>
            <Layers formats={draft.decoded.formats} />
          </>
        ) : (
          <span className="ml-auto flex">
            <Segmented
              label={`Type ${label.toLowerCase()} as`}
              value={draft.mode}
              options={["text", "hex"]}
              labels={MODE_LABELS}
              onChange={convert.mutate}
            />
          </span>
        )}
      </Toolbar>
      <CodeEditor
        key={draft.mode}
        label={label}
        value={draft.text}
        language={draft.mode === "decoded" ? draft.decoded.kind : draft.mode}
        autoFocus={autoFocus}
        onChange={(text) => onChange({ ...draft, text })}
      />
    </div>
  );
}
