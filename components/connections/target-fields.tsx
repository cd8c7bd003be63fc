import { Checkbox, Field, Input, Select, Textarea } from "@/components/ui/inputs";
import type { Draft, DraftProps } from "./draft";
import { SecretField } from "./secret-field";

type TextField = { [K in keyof Draft]: string extends Draft[K] ? K : never }[keyof Draft];

const bind = ({ draft, change }: DraftProps, field: TextField) => ({
  value: draft[field],
  onChange: ({ target }: { target: { value: string } }) => change({ [field]: target.value }),
});

const PAIR = "grid gap-3 sm:grid-cols-2";

function TlsFields(props: DraftProps) {
  const { draft, change } = props;
  return (
    <div className="flex flex-col gap-3 rounded-lg border p-3">
      <div className={PAIR}>
        <Field label="CA certificate">
          <Textarea placeholder="The system's authorities" {...bind(props, "tlsCa")} />
        </Field>
        <Field label="TLS server name">
          <Input placeholder="The host above" {...bind(props, "tlsServerName")} />
        </Field>
        <Field label="Client certificate">
          <Textarea {...bind(props, "tlsCert")} />
        </Field>
        <SecretField {...props} field="tlsKey" label="Client key" />
      </div>
      <p className="text-muted text-xs">
        Paste PEM text, or give a file's path on the machine that runs Hotset.
      </p>
      <Checkbox checked={draft.tlsVerify} onChange={(tlsVerify) => change({ tlsVerify })}>
        Verify the server's certificate
      </Checkbox>
    </div>
  );
}

export function TargetFields(props: DraftProps) {
  const { draft, change } = props;
  const isSentinel = draft.kind === "sentinel";
  return (
    <>
      <div className="grid gap-3 sm:grid-cols-[9.5rem_1fr_4.5rem]">
        <Field label="Kind">
          <Select
            value={draft.kind}
            onChange={({ target }) => change({ kind: target.value === "sentinel" ? "sentinel" : "direct" })}
          >
            <option value="direct">Single or cluster</option>
            <option value="sentinel">Sentinel</option>
          </Select>
        </Field>
        <Field label={isSentinel ? "Sentinel addresses" : "Address"}>
          <Input
            className="font-mono placeholder:font-sans"
            placeholder={isSentinel ? "host:26379, host:26379" : "host:port, or a socket's path"}
            {...bind(props, "addresses")}
          />
        </Field>
        <Field label="Database">
          <Input inputMode="numeric" {...bind(props, "db")} />
        </Field>
      </div>
      {isSentinel && (
        <div className="grid gap-3 sm:grid-cols-3">
          <Field label="Service">
            <Input placeholder="mymaster" {...bind(props, "service")} />
          </Field>
          <Field label="Sentinel user">
            <Input placeholder="default" {...bind(props, "sentinelUsername")} />
          </Field>
          <SecretField {...props} field="sentinelPassword" label="Sentinel password" />
        </div>
      )}
      <div className={PAIR}>
        <Field label="User">
          <Input placeholder="default" {...bind(props, "username")} />
        </Field>
        <SecretField {...props} field="password" label="Password" />
      </div>
      <Checkbox checked={draft.tls} onChange={(tls) => change({ tls })}>
        Use TLS
      </Checkbox>
      {draft.tls && <TlsFields {...props} />}
      <details open={draft.addressMap !== "" || undefined}>
        <summary className="w-fit rounded text-muted hover:text-ink">Nodes behind NAT or Docker</summary>
        <Field
          label="Address mappings"
          className="mt-2"
          hint="One a line, as announced=reachable. A bare host maps all its ports."
        >
          <Textarea rows={3} placeholder="172.18.0.2:6379=localhost:7001" {...bind(props, "addressMap")} />
        </Field>
      </details>
    </>
  );
}
