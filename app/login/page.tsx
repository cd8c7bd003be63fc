import { LoginPage } from "@/components/login/login-page";

export const metadata = { title: "Log in" };

export default function Page() {
  return <LoginPage />;
}
