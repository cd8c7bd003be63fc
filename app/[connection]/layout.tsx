import type { ReactNode } from "react";
import { ConnectionShell } from "@/components/shell/connection-shell";

export default function Layout({ children }: { children: ReactNode }) {
  return <ConnectionShell>{children}</ConnectionShell>;
}
