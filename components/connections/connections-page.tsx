"use client";

import { useQuery } from "@tanstack/react-query";
import { Database, Plus } from "lucide-react";
import { useRouter } from "next/navigation";
import { parseAsBoolean, useQueryState } from "nuqs";
import { api, problemOf } from "@/components/api";
import { Logo } from "@/components/shell/logo";
import { SettingsMenu } from "@/components/shell/settings-menu";
import { useConnections } from "@/components/shell/use-connection";
import { Button } from "@/components/ui/button";
import { EmptyState } from "@/components/ui/empty-state";
import { Notice } from "@/components/ui/notice";
import { QueryBoundary } from "@/components/ui/query-boundary";
import { ConnectionDialog } from "./connection-dialog";
import { ConnectionRow } from "./connection-row";
import { EMPTY_DRAFT, toTargetDraft } from "./draft";

function EditDialog({ id, onClose }: { id: string; onClose: () => void }) {
  // Never from the cache: the form copies its first answer.
  const { data, error } = useQuery(api.connections.get.queryOptions({ id }, { gcTime: 0 }));
  if (!data) return error && <Notice tone="danger">{problemOf(error).message}</Notice>;
  const { target, secrets, ...profile } = data;
  return (
    <ConnectionDialog
      id={id}
      initial={{ ...profile, ...toTargetDraft(target), keepSecrets: secrets }}
      onSaved={onClose}
      onClose={onClose}
    />
  );
}

export function ConnectionsPage() {
  const router = useRouter();
  const [isAdding, setAdding] = useQueryState("add", parseAsBoolean.withDefault(false));
  const [editing, setEditing] = useQueryState("edit");
  const notices = useQuery(api.connections.notices.queryOptions()).data;
  const connections = useConnections();

  return (
    <div className="flex min-h-dvh flex-col">
      <header className="flex h-12 items-center justify-between border-b bg-surface px-4">
        <Logo />
        <SettingsMenu />
      </header>
      <main className="mx-auto flex w-full max-w-3xl flex-col gap-3 px-3 py-6 md:py-12">
        <div className="flex items-center justify-between">
          <h1 className="font-semibold text-lg tracking-tight">Connections</h1>
          <Button variant="primary" icon={Plus} onClick={() => setAdding(true)}>
            Add a connection
          </Button>
        </div>
        {notices?.store && <Notice tone="danger">{notices.store}</Notice>}
        {notices?.demo && <Notice tone="warn">{notices.demo}</Notice>}
        <div className="flex flex-col overflow-hidden rounded-lg border bg-surface">
          <QueryBoundary query={connections}>
            {(list) =>
              list.length === 0 ? (
                <EmptyState icon={Database} title="No connections yet">
                  Add one by pasting a URL or a redis-cli line. Single servers, clusters and sentinels all
                  work.
                </EmptyState>
              ) : (
                <ul aria-label="Connections" className="divide-y">
                  {list.map((connection) => (
                    <ConnectionRow
                      key={connection.id}
                      connection={connection}
                      onEdit={() => setEditing(connection.id)}
                    />
                  ))}
                </ul>
              )
            }
          </QueryBoundary>
        </div>
        {isAdding && (
          <ConnectionDialog
            initial={EMPTY_DRAFT}
            onSaved={(id) => router.replace(`/${id}`)}
            onClose={() => setAdding(null)}
          />
        )}
        {editing && <EditDialog id={editing} onClose={() => setEditing(null)} />}
      </main>
    </div>
  );
}
