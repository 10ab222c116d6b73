// Merges the replicas' summaries, so that a large fleet does not slow down the requests of the replica that is asked.

import { handleCalls, yieldToRequests } from '../../util/worker-thread.js';
import { mergeValues } from './fleet-values.js';

yieldToRequests();
handleCalls(mergeValues);
