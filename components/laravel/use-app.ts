import { createContext, use } from "react";
import { api, queryClient } from "@/components/api";
import { useConnection } from "@/components/shell/use-connection";
import type { App } from "@/lib/laravel/apps";

export const AppContext = createContext<App | null>(null);

/** The app on the page, and the input that all calls about it share. */
export function useApp() {
  const app = use(AppContext);
  const connection = useConnection().id;
  if (!app) throw new Error("This component belongs inside LaravelPage.");
  return { app, scope: { connection, app: app.id } };
}

export const refreshLaravel = () => queryClient.invalidateQueries(api.laravel.pathFilter());
