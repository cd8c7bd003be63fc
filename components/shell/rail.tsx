"use client";

import { Ellipsis } from "lucide-react";
import Link from "next/link";
import { useRouter, useSelectedLayoutSegment } from "next/navigation";
import { cn } from "@/components/ui/cn";
import { Menu, MenuItem } from "@/components/ui/menu";
import { Logo } from "./logo";
import { usePages } from "./pages";
import { usePageHref } from "./use-connection";

/** What a phone's bar has room for, beside the menu of the rest. */
const PAGES_IN_BAR = 5;

const ENTRY =
  "flex shrink-0 items-center rounded-md py-1.5 font-medium text-muted hover:bg-hover hover:text-ink aria-[current]:bg-accent/10 aria-[current]:text-accent max-md:flex-1 max-md:flex-col max-md:px-1 max-md:text-[11px] max-md:leading-4 md:gap-2.5 md:px-2";

/** The pages: a rail at the left, or a bar at the bottom of a narrow screen. */
export function Rail() {
  const router = useRouter();
  const segment = useSelectedLayoutSegment() ?? "";
  const pages = usePages();
  const pageHref = usePageHref();
  const current = pages.find(({ path }) => path.slice(1) === segment);
  const rest = pages.slice(PAGES_IN_BAR);
  const isInRest = rest.some((page) => page === current);
  return (
    <nav
      aria-label="Pages"
      className="flex shrink-0 gap-0.5 overflow-auto px-2 max-md:order-last max-md:border-t max-md:py-1 md:w-40 md:flex-col md:border-r"
    >
      <div className="mb-1.5 flex h-12 shrink-0 items-center px-2 max-md:hidden">
        <Logo />
      </div>
      {pages.map(({ path, label, icon: Icon }, at) => (
        <Link
          key={path}
          href={pageHref(path)}
          prefetch={false}
          aria-current={path === current?.path ? "page" : undefined}
          className={cn(ENTRY, at >= PAGES_IN_BAR && "max-md:hidden")}
        >
          <Icon />
          {label}
        </Link>
      ))}
      <Menu
        trigger={
          <button
            type="button"
            aria-label="More pages"
            aria-current={isInRest || undefined}
            className={cn(ENTRY, "md:hidden")}
          >
            <Ellipsis />
            More
          </button>
        }
      >
        {rest.map(({ path, label, icon }) => (
          <MenuItem key={path} icon={icon} onSelect={() => router.push(pageHref(path))}>
            {label}
          </MenuItem>
        ))}
      </Menu>
    </nav>
  );
}
