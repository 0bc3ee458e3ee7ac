-- Arguments: the method, the body, the one status allowed, and the first and last numbers that "{n}" stands for.
-- Where the path holds "{n}", each request has the next number there and in its headers, starting over after the last.

local expected, first, last, n
local threads = {}

function setup(thread)
  table.insert(threads, thread)
end

local function numbered()
  local text = string.format("%04d", n)
  local headers = {}
  for name, value in pairs(wrk.headers) do
    headers[name] = value:gsub("{n}", text)
  end
  n = n < last and n + 1 or first
  return wrk.format(nil, (wrk.path:gsub("{n}", text)), headers)
end

function init(args)
  wrk.method = args[1]
  if args[2] ~= "" then wrk.body = args[2] end
  expected, first, last = tonumber(args[3]), tonumber(args[4]), tonumber(args[5])
  n = first
  wrong, wrongStatus = 0, 0
  if wrk.path:find("{n}") then request = numbered end
end

-- Left to itself, wrk minds only statuses from 400 up.
function response(status)
  if status ~= expected then wrong, wrongStatus = wrong + 1, status end
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format(
    '{"requests":%d,"p99Ms":%f,"wrong":%d,"wrongStatus":%d,"errors":{"connect":%d,"read":%d,"write":%d,"timeout":%d}}\n',
    summary.requests, latency:percentile(99) / 1000, threads[1]:get("wrong"), threads[1]:get("wrongStatus"),
    errors.connect, errors.read, errors.write, errors.timeout
  ))
end
