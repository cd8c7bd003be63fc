import Link from "next/link";

export function LogoMark() {
  return (
    <span aria-hidden className="grid size-[18px] shrink-0 grid-cols-2 gap-0.5 *:rounded-xs">
      <span className="bg-miss" />
      <span className="bg-accent" />
      <span className="bg-accent" />
      <span className="bg-accent/40" />
    </span>
  );
}

export function Logo() {
  return (
    <Link href="/" className="flex items-center gap-2 rounded font-semibold text-base tracking-tight">
      <LogoMark />
      Hotset
    </Link>
  );
}
