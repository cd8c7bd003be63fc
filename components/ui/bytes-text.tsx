import { type Bytes, displayBytes } from "@/lib/bytes";
import { cn } from "./cn";

/** Far more than fits a row, and little enough that a huge name cannot stall the page. */
const MAX_SHOWN_CHARACTERS = 1000;

/** A name or value on one line, with its spaces kept and the invisible escaped. */
export function BytesText({ bytes, className }: { bytes: Bytes; className?: string }) {
  if (bytes === "") return <span className={cn("text-muted italic", className)}>(empty)</span>;
  const start =
    typeof bytes === "string"
      ? bytes.slice(0, MAX_SHOWN_CHARACTERS)
      : { base64: bytes.base64.slice(0, MAX_SHOWN_CHARACTERS) };
  const text = displayBytes(start);
  return (
    <span
      title={text}
      className={cn("min-w-0 overflow-hidden text-ellipsis whitespace-pre font-mono", className)}
    >
      {text}
    </span>
  );
}
