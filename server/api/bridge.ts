/*
 * Next bundles each route apart from the command that holds the connections. Were server code imported
 * there, it would exist twice, with two of each singleton and a broken `instanceof`. So the command
 * publishes its handler, and this file is all that Next imports.
 */

export type ApiHandler = (request: Request) => Promise<Response>;

declare global {
  var hotsetApi: ApiHandler | undefined;
}

export function publishApi(handler: ApiHandler): void {
  globalThis.hotsetApi = handler;
}

export const forwardToApi: ApiHandler = async (request) =>
  globalThis.hotsetApi?.(request) ??
  Response.json(
    { error: { message: "Start Hotset with `npm start` or `hotset`, not with `next`." } },
    { status: 500 },
  );
