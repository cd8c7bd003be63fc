import { ConnectionsPage } from "@/components/connections/connections-page";

export const metadata = { title: "Connections · Hotset" };

export default function Page() {
  return <ConnectionsPage />;
}
