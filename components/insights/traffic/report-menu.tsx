import { useMutation } from "@tanstack/react-query";
import { Download, Ellipsis, FolderOpen, Link, Trash2 } from "lucide-react";
import { useState } from "react";
import { api, type Outputs, queryClient } from "@/components/api";
import { useConnection } from "@/components/shell/use-connection";
import { Button } from "@/components/ui/button";
import { copyText } from "@/components/ui/clipboard";
import { ConfirmDialog } from "@/components/ui/confirm-dialog";
import { downloadFile } from "@/components/ui/download";
import { Menu, MenuItem, MenuSeparator } from "@/components/ui/menu";
import { formatClock } from "@/lib/format";
import { reportFileName, toJson, toMarkdown } from "@/lib/insights/export";
import { formatRatio } from "@/lib/insights/words";
import type { Report } from "@/lib/schemas/traffic";
import { refreshReports } from "./use-reports";

type Summary = Outputs["reports"]["list"]["reports"][number] & Pick<Report, "cache">;

export function whenOf({ startedAtMs }: Pick<Report, "startedAtMs">): string {
  const date = new Date(startedAtMs);
  if (date.toDateString() === new Date().toDateString()) return formatClock(startedAtMs);
  return `${date.toLocaleDateString("en", { month: "short", day: "numeric" })}, ${formatClock(startedAtMs, false)}`;
}

export const reportLabel = (report: Summary) =>
  `${report.fileName ?? whenOf(report)} · ${report.method === "scan" ? "scan" : formatRatio(report.cache ?? report)}`;

interface ReportMenuProps {
  report: Report;
  onOpenCapture: () => void;
  onDeleted: () => void;
}

export function ReportMenu({ report, onOpenCapture, onDeleted }: ReportMenuProps) {
  const { id: connection } = useConnection();
  const [isDeleting, setDeleting] = useState(false);
  const deleting = useMutation(
    api.reports.delete.mutationOptions({
      async onSuccess(_, deleted) {
        await refreshReports();
        setDeleting(false);
        onDeleted();
        // Or Back would still show it.
        queryClient.removeQueries({ queryKey: api.reports.get.queryKey(deleted) });
      },
    }),
  );
  return (
    <>
      <Menu trigger={<Button icon={Ellipsis} label="More" />}>
        <MenuItem icon={Link} onSelect={() => copyText(location.href, "The link is copied")}>
          Copy link
        </MenuItem>
        <MenuItem
          icon={Download}
          onSelect={() => downloadFile(reportFileName(report, "md"), [toMarkdown(report)])}
        >
          Download as Markdown
        </MenuItem>
        <MenuItem
          icon={Download}
          onSelect={() => downloadFile(reportFileName(report, "json"), [toJson(report)])}
        >
          Download as JSON
        </MenuItem>
        <MenuItem icon={FolderOpen} onSelect={onOpenCapture}>
          Analyse a MONITOR capture
        </MenuItem>
        <MenuSeparator />
        <MenuItem icon={Trash2} danger onSelect={() => setDeleting(true)}>
          Delete this report
        </MenuItem>
      </Menu>
      {isDeleting && (
        <ConfirmDialog
          title="Delete this report"
          action="Delete"
          busy={deleting.isPending}
          onConfirm={() => deleting.mutate({ connection, id: report.id })}
          onClose={() => setDeleting(false)}
        >
          <p className="wrap-anywhere">
            The report “{reportLabel(report)}” is removed. Redis is not touched.
          </p>
        </ConfirmDialog>
      )}
    </>
  );
}
