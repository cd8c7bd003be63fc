"use client";

import { type ReactNode, useState } from "react";
import { Button } from "./button";
import { Dialog } from "./dialog";
import { Field, Input } from "./inputs";

export interface ConfirmProps {
  title: string;
  /** The verb on the button. */
  action: string;
  /** Must be typed before the action is allowed. */
  typeToConfirm?: string;
  variant?: "danger" | "primary";
  busy?: boolean;
  offReason?: string | null;
  onConfirm: () => void;
  onClose: () => void;
  /** What the action will hit. */
  children: ReactNode;
}

export function ConfirmDialog({
  title,
  action,
  typeToConfirm,
  variant = "danger",
  busy,
  offReason,
  onConfirm,
  onClose,
  children,
}: ConfirmProps) {
  const [typed, setTyped] = useState("");
  const reason =
    offReason ??
    (typeToConfirm && typed.trim() !== typeToConfirm ? "Type the connection's name first." : null);
  return (
    <Dialog
      title={title}
      onClose={onClose}
      onSubmit={() => !reason && !busy && onConfirm()}
      footer={
        <>
          <Button onClick={onClose}>Cancel</Button>
          <Button type="submit" variant={variant} busy={busy} offReason={reason}>
            {action}
          </Button>
        </>
      }
    >
      {children}
      {typeToConfirm && (
        <Field label={`This is production. Type ${typeToConfirm} to confirm.`}>
          <Input value={typed} onChange={(event) => setTyped(event.target.value)} />
        </Field>
      )}
    </Dialog>
  );
}
