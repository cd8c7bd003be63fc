import { ConsolePage } from "@/components/console/console-page";

export const metadata = { title: "Console" };

export default function Page() {
  return <ConsolePage />;
}
