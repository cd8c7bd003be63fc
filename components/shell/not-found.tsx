import { SearchX } from "lucide-react";
import Link from "next/link";
import { EmptyState } from "@/components/ui/empty-state";

export function NotFound({ title }: { title: string }) {
  const back = (
    <Link href="/" className="font-medium text-accent hover:underline">
      See all connections
    </Link>
  );
  return (
    <main className="flex h-dvh flex-1">
      <EmptyState icon={SearchX} title={title} action={back} />
    </main>
  );
}
