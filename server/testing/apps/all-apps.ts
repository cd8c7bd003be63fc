import { NODE_APPS } from "./node/apps";
import type { TestApp } from "./test-app";

export const ALL_APPS: TestApp[] = [NODE_APPS].flat();
