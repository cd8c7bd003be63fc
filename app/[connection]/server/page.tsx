import { ServerPage } from "@/components/server/server-page";

export const metadata = { title: "Server" };

export default function Page() {
  return <ServerPage />;
}
