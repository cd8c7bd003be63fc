import { HotsetError } from "@/lib/errors";
import { version } from "@/package.json";
import { setSshAgent } from "@/server/redis/ssh/log-in";
import { HELP } from "./help";
import { parseOptions } from "./options";
import { serve } from "./serve";

try {
  const options = parseOptions(process.argv.slice(2), process.env);
  setSshAgent(process.env.SSH_AUTH_SOCK);
  if (options.help) console.log(HELP);
  else if (options.version) console.log(version);
  else await serve(options);
} catch (error) {
  console.error(error instanceof HotsetError ? `hotset: ${error.message}` : error);
  process.exit(error instanceof HotsetError ? 2 : 1);
}
