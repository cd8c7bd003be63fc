import { Field, Input, Textarea } from "@/components/ui/inputs";
import type { SecretField as Secret } from "@/lib/schemas/connection";
import type { DraftProps } from "./draft";

/** A secret that may be stored already: typing replaces it, and it can be removed without being seen. */
export function SecretField({ draft, change, field, label }: DraftProps & { field: Secret; label: string }) {
  const isKept = draft.keepSecrets.includes(field);
  const replace = (value: string) =>
    change({
      [field]: value,
      otherReadings: [],
      keepSecrets: draft.keepSecrets.filter((kept) => kept !== field),
    });
  const control = {
    value: draft[field],
    placeholder: isKept ? "Saved, and unchanged" : undefined,
    onChange: ({ target }: { target: { value: string } }) => replace(target.value),
  };
  const remove = isKept && (
    <button type="button" className="text-accent hover:underline" onClick={() => replace("")}>
      Remove what is saved
    </button>
  );
  return (
    <Field label={label} hint={remove}>
      {field === "tlsKey" || field === "sshKey" ? (
        <Textarea {...control} />
      ) : (
        <Input type="password" autoComplete="new-password" {...control} />
      )}
    </Field>
  );
}
