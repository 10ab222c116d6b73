// The service's signing worker, which knows the gateways' protocols too.

import { handleTasks } from '../core/scheduler/worker-tasks.js';
import { API_PROTOCOLS } from '../core/signing/api-protocol.js';
import { GATEWAY_PROTOCOLS } from '../gateways/protocols.js';

handleTasks([...Object.values(API_PROTOCOLS), ...GATEWAY_PROTOCOLS]);
