import { LAST_FRAMEWORK_APPS } from "./last-batch/framework-apps";
import { LAST_NODE_APPS } from "./last-batch/node-apps";
import { HEALTHY_NODE_APPS } from "./node/healthy/apps";
import { HEALTHY_HANDMADE_APPS } from "./node/healthy/handmade-apps";
import { SICK_NODE_APPS } from "./node/sick/apps";
import { SICK_HANDMADE_APPS } from "./node/sick/handmade-apps";
import { PHP_APPS } from "./php/apps";
import { PYTHON_APPS } from "./python/apps";
import { RUBY_APPS } from "./ruby/apps";
import type { TestApp } from "./test-app";

export const ALL_APPS: TestApp[] = [
  SICK_NODE_APPS,
  HEALTHY_NODE_APPS,
  SICK_HANDMADE_APPS,
  HEALTHY_HANDMADE_APPS,
  PHP_APPS,
  PYTHON_APPS,
  RUBY_APPS,
  LAST_NODE_APPS,
  LAST_FRAMEWORK_APPS,
].flat();
