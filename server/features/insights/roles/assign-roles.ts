import type { FamilyTraffic, Role } from "@/lib/schemas/traffic";
import type { Facts, FamilyFacts } from "@/server/features/insights/facts/facts";
import { libraryOf } from "./libraries";
import { SIGNS } from "./signs";
import { usageOf } from "./usage";

export type Roles = Map<FamilyFacts, NonNullable<FamilyTraffic["role"]>>;

/** The role that the user has given a family, if any. */
export type CorrectionOf = (family: Pick<FamilyTraffic, "prefix" | "db">) => Role | undefined;

function guessRole(family: FamilyFacts, { families, refusal }: Facts): [Role, evidence: string] {
  const library = libraryOf(family);
  if (library?.role) return [library.role, `Its names or values are those of ${library.name}.`];
  const usage = usageOf(family, families, refusal !== null);
  const [role = "unknown", evidence = "Its keys were not used during the recording."] =
    SIGNS.find(([, , isShown]) => isShown(usage)) ?? [];
  return [role, evidence];
}

export function assignRoles(facts: Facts, correctionOf: CorrectionOf): Roles {
  return new Map(
    facts.families.map((family) => {
      const [guess, evidence] = guessRole(family, facts);
      const name = correctionOf(family.row) ?? guess;
      return [
        family,
        {
          name,
          evidence,
          library: libraryOf(family)?.name ?? null,
          correctedFrom: name === guess ? null : guess,
        },
      ];
    }),
  );
}
