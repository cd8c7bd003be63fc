import { NODE_APPS } from "./node/apps";
import { PHP_APPS } from "./php/apps";
import { PYTHON_APPS } from "./python/apps";
import { RUBY_APPS } from "./ruby/apps";
import type { TestApp } from "./test-app";

export const ALL_APPS: TestApp[] = [NODE_APPS, PHP_APPS, PYTHON_APPS, RUBY_APPS].flat();
