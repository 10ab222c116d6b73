-- Posts the lines of the file args[1] in turn. Each placeholder, args[2], becomes a number that counts up from args[3].
local requests, serial, format = {}, 0, nil

function init(args)
  wrk.method = "POST"
  wrk.headers["Content-Type"] = "application/json"
  serial, format = tonumber(args[3]), "%0" .. #args[2] .. ".0f"
  for body in io.lines(args[1]) do
    local pieces = {}
    for piece in (wrk.format(nil, nil, nil, body) .. args[2]):gmatch("(.-)" .. args[2]) do
      pieces[#pieces + 1] = piece
    end
    requests[#requests + 1] = pieces
  end
end

function request()
  serial = serial + 1
  return table.concat(requests[serial % #requests + 1], format:format(serial))
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format('{"requests":%d,"seconds":%f,"p50":%f,"p99":%f,"failures":%d}',
    summary.requests, summary.duration / 1e6, latency:percentile(50) / 1000, latency:percentile(99) / 1000,
    errors.connect + errors.read + errors.write + errors.status + errors.timeout))
end
