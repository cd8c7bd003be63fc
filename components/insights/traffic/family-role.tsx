import { useMutation } from "@tanstack/react-query";
import { Check, ChevronDown, Undo2 } from "lucide-react";
import { toast } from "sonner";
import { api, queryClient } from "@/components/api";
import { useConnection } from "@/components/shell/use-connection";
import { Button } from "@/components/ui/button";
import { Menu, MenuItem, MenuSeparator } from "@/components/ui/menu";
import { hasSeveralDatabases, roleLabel } from "@/lib/insights/families";
import { STALE_ROLES } from "@/lib/insights/verdict";
import { ROLE_WORDS } from "@/lib/insights/words";
import { type FamilyTraffic, type Report, ROLES, type Role } from "@/lib/schemas/traffic";
import { DatabaseTag, KeysLink } from "./subject";
import { refreshReports } from "./use-reports";

export function useRoleCorrection({ id }: Report, isRecording: boolean) {
  const { id: connection } = useConnection();
  const { mutate, isPending } = useMutation(
    api.reports.setRole.mutationOptions({
      onSuccess({ report, isJudgedAgain }) {
        queryClient.setQueryData(api.reports.get.queryKey({ connection, id: report.id }), report);
        void refreshReports();
        toast.success(
          isJudgedAgain
            ? "The role is saved, and the report was judged again."
            : `The role is saved. ${STALE_ROLES.detail}`,
        );
      },
    }),
  );
  return {
    setRole: ({ prefix, db }: FamilyTraffic, role: Role | null) =>
      mutate({ connection, id, prefix, db, role }),
    isPending,
    offReason: isRecording ? "You can correct the role when the recording has ended." : null,
  };
}

export type RoleCorrection = ReturnType<typeof useRoleCorrection>;

interface FamilyRoleProps {
  row: FamilyTraffic;
  report: Report;
  correction: RoleCorrection;
  onCorrect: () => void;
}

/** Names the chosen family, says what Hotset takes it for and why, and lets the user correct that. */
export function FamilyRole({ row, report, correction, onCorrect }: FamilyRoleProps) {
  const { role } = row;
  const guess = role?.correctedFrom;
  function correct(name: Role | null) {
    onCorrect();
    correction.setRole(row, name);
  }
  const button = (
    <Button
      aria-label={`Role: ${roleLabel(row)}`}
      busy={correction.isPending}
      offReason={row.glob === null ? "This row adds up several key families." : correction.offReason}
    >
      {roleLabel(row)}
      <ChevronDown className="text-muted" />
    </Button>
  );
  return (
    <div className="flex flex-wrap items-center gap-x-3 gap-y-1.5 px-3 py-2.5">
      <span className="flex min-w-0 max-w-full items-baseline gap-1.5">
        <KeysLink about={row} className="text-accent" />
        {hasSeveralDatabases(report) && <DatabaseTag about={row} />}
      </span>
      {role &&
        (row.glob === null || correction.offReason ? (
          button
        ) : (
          <Menu trigger={button} align="start">
            {ROLES.filter((name) => name !== "unknown").map((name) => (
              <MenuItem
                key={name}
                onSelect={() => name !== role.name && correct(name === guess ? null : name)}
              >
                <Check className={name === role.name ? "" : "invisible"} />
                {ROLE_WORDS[name].label}
              </MenuItem>
            ))}
            {guess && (
              <>
                <MenuSeparator />
                <MenuItem icon={Undo2} onSelect={() => correct(null)}>
                  Use Hotset's guess: {ROLE_WORDS[guess].label.toLowerCase()}
                </MenuItem>
              </>
            )}
          </Menu>
        ))}
      {role && (
        <p className="wrap-anywhere min-w-0 flex-1 basis-64 text-muted">
          {guess ? `You set this role. Hotset's guess was “${ROLE_WORDS[guess].label}”.` : role.evidence}
        </p>
      )}
    </div>
  );
}
