"use client";

import { useQuery } from "@tanstack/react-query";
import { Copy, Pencil } from "lucide-react";
import { type ReactNode, useMemo, useState } from "react";
import { api, problemOf } from "@/components/api";
import { Button } from "@/components/ui/button";
import { copyText } from "@/components/ui/clipboard";
import { CodeEditor } from "@/components/ui/code-editor";
import { Select } from "@/components/ui/inputs";
import { Notice } from "@/components/ui/notice";
import { Toolbar } from "@/components/ui/panel";
import { Loading } from "@/components/ui/query-boundary";
import { Segmented } from "@/components/ui/segmented";
import { type Bytes, escapeBytes, fromBytes } from "@/lib/bytes";
import { whyNotWritable } from "@/lib/decode/formats";
import { hexDump } from "@/lib/decode/hex";
import { MAX_DECODED_BYTES, MAX_DUMPED_BYTES } from "@/lib/decode/limits";
import { formatSize } from "@/lib/format";
import { type DecodedView, MAX_AUTO_DECODED_BYTES } from "@/lib/schemas/values";
import { type Draft, draftOf } from "./draft";
import { Layers } from "./layers";

export const MODE_LABELS = { decoded: "Decoded", text: "Text", hex: "Hex" };

interface ValueViewProps {
  bytes: Bytes;
  keyName?: Bytes;
  /** The bytes are only a part of the value, so they are never decoded. */
  truncated?: boolean;
  /** Where that part starts, for the offsets of the hex view. */
  offset?: number;
  /** Spares a call where the caller has it already. */
  decoded?: DecodedView;
  label?: string;
  /** Another way to look at these bytes. It opens first where it is `preferred`. */
  extra?: { label: string; view: ReactNode; preferred?: boolean };
  /** Adds an Edit button, which hands over a draft in the current view. */
  onEdit?: (draft: Draft) => void;
  editOffReason?: string | null;
}

/** Control characters, other than whitespace and the escape that starts a colour code. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for.
const UNREADABLE = /[^\P{Cc}\s\u001b]/u;

const isPlain = ({ formats: [outer] }: DecodedView) => outer === "text" || outer === "binary";

/** Any bytes as decoded layers, text or hex. It fills a flex column. */
export function ValueView(props: ValueViewProps) {
  const { bytes, keyName, truncated, offset, label = "Value", extra, onEdit, editOffReason } = props;
  const data = useMemo(() => fromBytes(bytes), [bytes]);
  const [chosen, setChosen] = useState<Draft["mode"] | "extra">();
  const [innerPath, setInnerPath] = useState("");

  const canDecode = !truncated && data.length <= MAX_DECODED_BYTES;
  const wanted =
    canDecode && !props.decoded && (data.length <= MAX_AUTO_DECODED_BYTES || chosen === "decoded");
  const query = useQuery(
    api.values.decode.queryOptions(
      { value: wanted ? bytes : "", key: keyName },
      { enabled: wanted, staleTime: Number.POSITIVE_INFINITY, gcTime: 0 },
    ),
  );
  const decoded = props.decoded ?? (wanted ? query.data : undefined);
  const hasLayers = decoded && !isPlain(decoded);

  const modes = [
    ...(hasLayers || (canDecode && !decoded && data.length > MAX_AUTO_DECODED_BYTES)
      ? (["decoded"] as const)
      : []),
    ...(["text", "hex"] as const),
    ...(extra ? (["extra"] as const) : []),
  ];
  const plainMode = typeof bytes === "string" && !UNREADABLE.test(bytes) ? "text" : "hex";
  const mode =
    modes.find((one) => one === chosen) ?? (extra?.preferred ? "extra" : hasLayers ? "decoded" : plainMode);

  const inner = mode === "decoded" ? decoded?.embedded.find(({ path }) => path === innerPath) : undefined;
  const decodedText = mode === "decoded" ? (inner ?? decoded)?.text : undefined;
  const text = useMemo(() => {
    if (mode === "hex") return hexDump(data, MAX_DUMPED_BYTES, offset);
    if (mode === "text") return typeof bytes === "string" ? bytes : escapeBytes(data);
    return decodedText ?? "";
  }, [mode, bytes, data, offset, decodedText]);
  const language = mode === "decoded" ? decoded?.kind : mode === "hex" ? "hex" : "text";

  function edit() {
    if (mode === "decoded" && decoded) onEdit?.({ mode, text: decoded.text, decoded, original: bytes });
    else onEdit?.(draftOf(bytes, mode === "text" ? "text" : "hex"));
  }
  const isDecoding = wanted && query.isPending;

  return (
    <section aria-label={label} className="@container flex min-h-0 min-w-0 flex-1 flex-col">
      <Toolbar>
        <Segmented
          label="View as"
          value={mode}
          options={modes}
          labels={{ ...MODE_LABELS, extra: extra?.label }}
          onChange={setChosen}
        />
        {hasLayers && <Layers formats={decoded.formats} />}
        {mode === "decoded" && decoded && decoded.embedded.length > 0 && (
          <Select aria-label="Part" value={innerPath} onChange={(event) => setInnerPath(event.target.value)}>
            <option value="">Whole value</option>
            {decoded.embedded.map(({ path }) => (
              <option key={path}>{path}</option>
            ))}
          </Select>
        )}
        <span className="-mr-2 flex-1" />
        <span className="@max-md:hidden text-muted text-xs tabular-nums">
          {mode === "text" && typeof bytes !== "string" && "Not UTF-8, so escaped · "}
          {formatSize(data.length)}
        </span>
        {mode !== "extra" && (
          <Button variant="ghost" icon={Copy} label="Copy this view" onClick={() => copyText(text)} />
        )}
        {onEdit && (
          <Button
            icon={Pencil}
            busy={isDecoding}
            offReason={
              editOffReason ?? (mode === "decoded" && decoded ? whyNotWritable(decoded.formats) : null)
            }
            onClick={edit}
          >
            Edit
          </Button>
        )}
      </Toolbar>
      {(decoded?.reason || query.error) && (
        <Notice tone="warn" flush>
          {decoded?.reason ?? problemOf(query.error).message}
        </Notice>
      )}
      {mode === "extra" ? (
        extra?.view
      ) : isDecoding ? (
        <Loading>Decoding…</Loading>
      ) : (
        <CodeEditor key={mode} label={`${label} as ${mode}`} value={text} language={language} />
      )}
    </section>
  );
}
