import { setFlagsFromString } from "node:v8";

// Hotset stays open all day beside the user's own work. This makes V8 collect sooner and hand memory back.
setFlagsFromString("--optimize-for-size");
