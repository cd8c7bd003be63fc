import Link from "next/link";

interface TabLinksProps {
  label: string;
  tabs: readonly { id: string; label: string }[];
  current: string;
  hrefOf: (id: string) => string;
}

/** The views of one page. They are links, so that Back, reload and a new tab all work. */
export function TabLinks({ label, tabs, current, hrefOf }: TabLinksProps) {
  return (
    <nav aria-label={label} className="flex flex-wrap gap-0.5">
      {tabs.map((tab) => (
        <Link
          key={tab.id}
          href={hrefOf(tab.id)}
          prefetch={false}
          aria-current={tab.id === current ? "page" : undefined}
          className="flex h-7 shrink-0 items-center rounded-md px-2.5 font-medium text-muted hover:text-ink aria-[current]:bg-hover aria-[current]:text-ink"
        >
          {tab.label}
        </Link>
      ))}
    </nav>
  );
}
