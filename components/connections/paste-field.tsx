import { useState } from "react";
import { Field, Input } from "@/components/ui/inputs";
import { toProblem } from "@/lib/errors";
import { parseTarget } from "@/lib/targets/parse-target";
import { type DraftProps, toTargetDraft } from "./draft";

/** Fills the form as it is typed in, so that the user sees how the text was understood. */
export function PasteField({ change }: Pick<DraftProps, "change">) {
  const [text, setText] = useState("");
  const [problem, setProblem] = useState<string | null>(null);

  function read(typed: string) {
    setText(typed);
    setProblem(null);
    if (typed.trim() === "") return;
    try {
      change({ ...toTargetDraft(parseTarget(typed)), keepSecrets: [] });
    } catch (error) {
      setProblem(toProblem(error).message);
      // What an earlier keystroke parsed as must not be connected to.
      change({ addresses: "" });
    }
  }

  return (
    <Field
      label="Paste a URL or a redis-cli line"
      className="border-b pb-3"
      hint={problem ? <span className="text-danger">{problem}</span> : "Or fill in the form below."}
    >
      <Input
        className="font-mono"
        placeholder="redis://user:password@host:6379/0"
        value={text}
        onChange={({ target }) => read(target.value)}
        onPaste={(event) => {
          const pasted = event.clipboardData.getData("text");
          // A one-line box would turn a continued shell line's breaks into spaces, and keep its backslashes.
          if (!/\\\r?\n/.test(pasted)) return;
          event.preventDefault();
          read(pasted.replace(/\\\r?\n\s*/g, " ").trim());
        }}
      />
    </Field>
  );
}
