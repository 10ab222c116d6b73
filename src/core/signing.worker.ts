// The signing worker of an app that has only the core's own routes.

import { handleTasks } from './scheduler/worker-tasks.js';
import { API_PROTOCOLS } from './signing/api-protocol.js';

handleTasks(Object.values(API_PROTOCOLS));
