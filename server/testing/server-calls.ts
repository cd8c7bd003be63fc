import type { AppRouter } from "@/server/api/router";
import type { ApiClient } from "./api-client";

type Calls = AppRouter["_def"]["record"]["server"];

/** The `server.*` calls, with their outputs typed. */
export const serverCalls =
  (api: ApiClient) =>
  <Name extends keyof Calls & string>(name: Name, input?: object) =>
    api.call<Calls[Name]["_def"]["$types"]["output"]>(`server.${name}`, input);
