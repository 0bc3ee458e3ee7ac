-- Arguments: the method, the body, the one status allowed, and the first and last numbers that "{n}" stands for.
-- Where the path holds "{n}", each request has the next number there and in its headers, starting over after the last.

local expected, first, last, n, fixed
local made = 0
local threads = {}

function setup(thread)
  table.insert(threads, thread)
end

local function numbered()
  local text = string.format("%04d", n)
  local headers = {}
  for name, value in pairs(wrk.headers) do
    headers[name] = tostring(value):gsub("{n}", text)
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
  if not wrk.path:find("{n}") then fixed = wrk.format() end
end

-- Node accepts one connection in each turn of its event loop, so under load the last would wait long enough to set the
-- 99th percentile. wrk makes one request to try the script, then connects: pause there, while the server is still idle.
function request()
  made = made + 1
  if made == 2 then os.execute("sleep 0.1") end
  return fixed or numbered()
end

-- Left to itself, wrk minds only statuses from 400 up.
function response(status)
  if status ~= expected then wrong, wrongStatus = wrong + 1, status end
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format(
    '{"requests":%d,"perSecond":%f,"p99Ms":%f,"wrong":%d,"wrongStatus":%d,"errors":{"connect":%d,"read":%d,"write":%d,"timeout":%d}}\n',
    summary.requests, summary.requests / summary.duration * 1e6, latency:percentile(99) / 1000, threads[1]:get("wrong"), threads[1]:get("wrongStatus"),
    errors.connect, errors.read, errors.write, errors.timeout
  ))
end
