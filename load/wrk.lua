-- Posts the body in the file args[1]. Given a placeholder and a first number, makes each request distinct.
local before, after, serial, format

function init(args)
  wrk.method = "POST"
  wrk.headers["Content-Type"] = "application/json"
  wrk.body = io.open(args[1]):read("*a")
  before = wrk.format()
  if args[2] then
    local first, last = before:find(args[2], 1, true)
    before, after = before:sub(1, first - 1), before:sub(last + 1)
    serial, format = tonumber(args[3]), "%0" .. #args[2] .. ".0f"
  end
end

function request()
  if not serial then return before end
  serial = serial + 1
  return before .. format:format(serial) .. after
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format('{"requests":%d,"seconds":%f,"p50":%f,"p99":%f,"failures":%d}',
    summary.requests, summary.duration / 1e6, latency:percentile(50) / 1000, latency:percentile(99) / 1000,
    errors.connect + errors.read + errors.write + errors.status + errors.timeout))
end
