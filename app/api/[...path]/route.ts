import { forwardToApi } from "@/server/api/bridge";

export const dynamic = "force-dynamic";

export const GET = forwardToApi;
export const POST = forwardToApi;
