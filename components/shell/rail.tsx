"use client";

import Link from "next/link";
import { useSelectedLayoutSegment } from "next/navigation";
import { Logo } from "./logo";
import { usePages } from "./pages";
import { usePageHref } from "./use-connection";

/** A narrow screen has no room for all of them. */
function reveal(link: HTMLElement | null): void {
  const bar = link?.parentElement;
  // scrollIntoView would also move the place where the Tab key starts.
  if (bar) bar.scrollLeft = link.offsetLeft - (bar.clientWidth - link.offsetWidth) / 2;
}

/** The pages: a rail at the left, or a bar at the bottom of a narrow screen. */
export function Rail() {
  const current = useSelectedLayoutSegment() ?? "";
  const pages = usePages();
  const pageHref = usePageHref();
  return (
    <nav
      aria-label="Pages"
      className="flex shrink-0 gap-0.5 overflow-x-auto px-2 max-md:order-last max-md:border-t max-md:py-1 md:w-40 md:flex-col md:border-r"
    >
      <div className="mb-1.5 flex h-12 shrink-0 items-center px-2 max-md:hidden">
        <Logo />
      </div>
      {pages.map(({ path, label, icon: Icon }) => (
        <Link
          key={path}
          ref={path.slice(1) === current ? reveal : undefined}
          href={pageHref(path)}
          prefetch={false}
          aria-current={path.slice(1) === current ? "page" : undefined}
          className="flex shrink-0 items-center rounded-md px-2 py-1.5 font-medium text-muted hover:bg-hover hover:text-ink aria-[current]:bg-accent/10 aria-[current]:text-accent max-md:flex-1 max-md:flex-col max-md:text-[11px] max-md:leading-4 md:gap-2.5"
        >
          <Icon />
          {label}
        </Link>
      ))}
    </nav>
  );
}
