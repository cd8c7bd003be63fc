import { z } from "zod";

export const bytesSchema = z.union([z.string(), z.object({ base64: z.base64() })], {
  error: 'must be a string or {"base64": "…"}',
});
