"use client";

import { ConfirmDialog, type ConfirmProps } from "@/components/ui/confirm-dialog";
import { useConnection } from "./use-connection";

/** Asks before a destructive action on Redis. On production it also asks for the connection's name. */
export function ConfirmWrite(props: Omit<ConfirmProps, "typeToConfirm">) {
  const { name, environment, readOnly } = useConnection();
  return (
    <ConfirmDialog
      {...props}
      offReason={readOnly ?? props.offReason}
      typeToConfirm={environment === "production" ? name : undefined}
    />
  );
}
