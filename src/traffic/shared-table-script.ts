// The Lua script with which a replica adds to the shared table. It runs in Redis, so that no other command comes in between.
//
// The whole table is one hash. So it lives on one node of a cluster, and Redis can only evict or lose all of it at once,
// together with its `since`. Its fields:
//
//   since           in milliseconds since 1970
//   o:SIGNATURE     a `StoredOperation` as JSON, in which an empty list may be written as {}
//   u:CAUSE         {count, lastSeen} of unlisted requests
//   p:ID            {count, lastSeen, name} of an unknown persisted id
//   r:REPLICA       {sequence, lastSeen} of a running replica, with isUnfinished if its last update failed half way
//   entries, bytes, pending, cursor   the script's own bookkeeping

import { MAX_CLIENTS } from './summary/clients.js';
import { NOT_IN_TABLE, type StoredUnlisted, UNKNOWN_ID } from './summary/counts.js';
import { MAX_NAMES, MAX_VARIANTS, type StoredOperation } from './summary/operation.js';

export interface Update extends StoredUnlisted {
  readonly replica: string;
  /** Counts up from 1. An update that is sent again after a lost reply is applied only once. */
  readonly sequence: number;
  readonly isLast: boolean;
  /** Whether it was sent before without a reply. */
  isRetry: boolean;
  readonly operations: StoredOperation[];
  /** Pending ids whose text has arrived. */
  readonly resolvedIds: string[];
}

export interface UpdateLimits {
  readonly maxEntries: number;
  readonly maxBytes: number;
  readonly maxPendingIds: number;
  readonly keepMs: number;
  /** A replica that has been silent for this long is taken for dead. */
  readonly deadMs: number;
}

/** Takes the hash's key, an `Update` and `UpdateLimits`. Returns the signatures whose text the table lacks. */
export const UPDATE_SCRIPT = `
local key, update, limits = KEYS[1], cjson.decode(ARGV[1]), cjson.decode(ARGV[2])
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)

local function get(field)
  local text = redis.call('HGET', key, field)
  local isJson, value = pcall(cjson.decode, text)
  if isJson and type(value) == 'table' and type(value.lastSeen) == 'number' then return value end
end
local function set(field, value) redis.call('HSET', key, field, cjson.encode(value)) end
local function getNumber(field) return tonumber(redis.call('HGET', key, field)) or 0 end
local function moveSince(time)
  if time > getNumber('since') then redis.call('HSET', key, 'since', string.format('%d', time)) end
end
local function remove(field)
  local bytes = redis.call('HSTRLEN', key, field)
  if redis.call('HDEL', key, field) == 0 then return end
  if field:sub(1, 2) == 'p:' then redis.call('HINCRBY', key, 'pending', -1) end
  if field:sub(1, 2) ~= 'o:' then return end
  redis.call('HINCRBY', key, 'entries', -1)
  redis.call('HINCRBY', key, 'bytes', 0 - bytes)
end
local function addUnlisted(cause, count, lastSeen)
  local old = get('u:' .. cause) or { count = 0, lastSeen = 0 }
  set('u:' .. cause, { count = old.count + count, lastSeen = math.max(old.lastSeen, lastSeen) })
end
-- Returns whether all the new items fitted.
local function addAll(list, items, maxLength)
  local fitted = true
  for _, item in ipairs(items) do
    local isKnown = false
    for _, known in ipairs(list) do isKnown = isKnown or known == item end
    if not isKnown and #list < maxLength then list[#list + 1] = item elseif not isKnown then fitted = false end
  end
  return fitted
end

-- When there are too many clients, those with one request are dropped first, and then those that were seen longest ago.
local function mergeClients(clients, added)
  local merged, byKey = {}, {}
  for _, list in ipairs({ clients, added }) do
    for _, client in ipairs(list) do
      local clientKey = cjson.encode({ client.name, client.version })
      local known = byKey[clientKey]
      if known then
        known.signed, known.reported = known.signed + client.signed, known.reported + client.reported
        known.lastSeen = math.max(known.lastSeen, client.lastSeen)
      elseif now - client.lastSeen <= limits.keepMs then
        byKey[clientKey], merged[#merged + 1] = client, client
      end
    end
  end
  local function rank(client) return math.max(client.signed, client.reported) > 1 and client.lastSeen or -client.lastSeen end
  table.sort(merged, function(a, b) return rank(a) > rank(b) end)
  return { unpack(merged, 1, math.min(#merged, ${MAX_CLIENTS})) }
end

local replicaField = 'r:' .. update.replica
local replica = get(replicaField) or { sequence = 0, lastSeen = now }
local applied = replica.sequence
if applied >= update.sequence then return {} end
-- Redis checks its memory limit only at a script's first write, so that must be one which it can refuse.
-- It does not undo a script that fails, so the mark stays until the last line.
set(replicaField, { sequence = applied, lastSeen = replica.lastSeen, isUnfinished = true })
-- The table is new, or has lost earlier updates to a flush or a failover. It can then speak only for the time from now.
if getNumber('since') == 0 or applied ~= update.sequence - 1 then moveSince(now) end
-- An earlier try may have been applied in part, or in whole if the replica's record is gone. Counts must not be too high.
if replica.isUnfinished or (update.isRetry and applied == 0 and (update.sequence > 1 or update.isLast)) then
  moveSince(now)
  update.causes, update.pendingIds = {}, {}
  for _, operation in ipairs(update.operations) do operation.count, operation.unexamined, operation.clients = 0, 0, {} end
end

-- Each call looks at a sample of the fields: it expires the old ones, and keeps the rest as candidates for eviction.
local scan = redis.call('HSCAN', key, redis.call('HGET', key, 'cursor') or '0', 'COUNT', 200)
redis.call('HSET', key, 'cursor', scan[1])
local candidates = {}
for index = 1, #scan[2], 2 do
  local field = scan[2][index]
  local value = field:sub(2, 2) == ':' and get(field)
  if value and field:sub(1, 2) == 'r:' then
    if field ~= replicaField and now - value.lastSeen > limits.deadMs then remove(field); moveSince(now) end
  elseif value and now - value.lastSeen > limits.keepMs then
    remove(field); moveSince(value.lastSeen + 1)
  elseif value and field:sub(1, 2) == 'o:' then
    candidates[#candidates + 1] = { field = field, count = value.count }
  end
end
table.sort(candidates, function(a, b) return a.count > b.count end)

-- Evicts sampled entries that are less busy than the newcomer, until it fits. Returns whether it does.
local function makeRoom(bytes, count)
  while getNumber('entries') >= limits.maxEntries or getNumber('bytes') + bytes > limits.maxBytes do
    local candidate = candidates[#candidates]
    if not candidate or candidate.count >= count then return false end
    candidates[#candidates] = nil
    local evicted = get(candidate.field)
    if evicted then remove(candidate.field); addUnlisted('${NOT_IN_TABLE}', evicted.count, evicted.lastSeen) end
  end
  return true
end

local lackingText = {}
for _, new in ipairs(update.operations) do
  local field = 'o:' .. new.signature
  local entry = get(field)
  if entry then
    entry.count = entry.count + new.count
    entry.firstSeen = math.min(entry.firstSeen, new.firstSeen)
    entry.lastSeen = math.max(entry.lastSeen, new.lastSeen)
    if entry.text == '' then entry.text, entry.isTruncated = new.text, new.isTruncated end
    entry.clients = mergeClients(entry.clients, new.clients)
    -- The entry's own text stands for a request under another algorithm that gave the same signature.
    if entry.algorithm == 'typed' and new.algorithm ~= 'typed' then
      if entry.text == '' or entry.isTruncated then new.unexamined = new.count else table.insert(new.variants, entry.text) end
    end
    addAll(entry.names, new.names, ${MAX_NAMES})
    entry.unexamined = entry.unexamined + (addAll(entry.variants, new.variants, ${MAX_VARIANTS}) and new.unexamined or new.count)
  end
  entry = entry or new
  local text = cjson.encode(entry)
  remove(field)
  if entry.count > 0 and makeRoom(#text, entry.count) then
    redis.call('HSET', key, field, text)
    redis.call('HINCRBY', key, 'entries', 1)
    redis.call('HINCRBY', key, 'bytes', #text)
    if entry.text == '' then lackingText[#lackingText + 1] = new.signature end
  elseif entry.count > 0 then
    addUnlisted('${NOT_IN_TABLE}', entry.count, entry.lastSeen)
  end
end

for cause, new in pairs(update.causes) do addUnlisted(cause, new.count, new.lastSeen) end
for _, id in ipairs(update.resolvedIds) do remove('p:' .. id) end
for id, new in pairs(update.pendingIds) do
  local old = get('p:' .. id)
  if old then
    local name = old.name == new.name and new.name or '*'
    set('p:' .. id, { count = old.count + new.count, lastSeen = math.max(old.lastSeen, new.lastSeen), name = name })
  elseif getNumber('pending') < limits.maxPendingIds then
    set('p:' .. id, new)
    redis.call('HINCRBY', key, 'pending', 1)
  else
    addUnlisted('${UNKNOWN_ID}', new.count, new.lastSeen)
  end
end

redis.call('PEXPIRE', key, string.format('%d', limits.keepMs + limits.deadMs))
if update.isLast then remove(replicaField) else set(replicaField, { sequence = update.sequence, lastSeen = now }) end
return lackingText
`;
