-- Reads {snippets, source, target} as JSON on standard input, and writes the converted snippets.

local request = pandoc.json.decode(io.read("a"), false)
local converted = pandoc.List()
for index, snippet in ipairs(request.snippets) do
  converted:insert(pandoc.write(pandoc.read(snippet, request.source), request.target, {
    html_math_method = "mathml",
    identifier_prefix = request.target == "html" and ("n" .. index .. "-") or "",
    wrap_text = "none",
  }))
end
io.write(pandoc.json.encode(converted))
