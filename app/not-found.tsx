import { NotFound } from "@/components/shell/not-found";

export default function Page() {
  return <NotFound title="There is no such page" />;
}
