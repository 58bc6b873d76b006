local M = {}

---@class cue_analyzer.Step
---@field depth integer
---@field text string
---@field location lsp.Location

---@param location lsp.Location
---@param encoding string
---@return vim.quickfix.entry
local function item(location, encoding)
  return vim.lsp.util.locations_to_items({ location }, encoding)[1]
end

--- Fills the quickfix list with the chain of the value at the cursor.
function M.open()
  local client = vim.lsp.get_clients({ bufnr = 0, name = 'cue_analyzer' })[1]
  if not client then
    return vim.notify('cue-analyzer is not attached; see :checkhealth cue_analyzer', vim.log.levels.ERROR)
  end
  local at = vim.lsp.util.make_position_params(0, client.offset_encoding)
  local params = { command = 'cue-analyzer.why', arguments = { { uri = at.textDocument.uri, position = at.position } } }
  ---@param failure lsp.ResponseError?
  ---@param result { steps: cue_analyzer.Step[] }?
  local function show(failure, result)
    if not result or #result.steps == 0 then
      return vim.notify(failure and failure.message or 'There is no value at the cursor', vim.log.levels.WARN)
    end
    ---@type vim.quickfix.entry[], string[]
    local items, lines = {}, {}
    for index, step in ipairs(result.steps) do
      local entry = item(step.location, client.offset_encoding)
      items[index] = vim.tbl_extend('force', entry, { text = step.text })
      lines[index] = ('%s%s  %s:%d'):format(('  '):rep(step.depth), step.text, vim.fn.fnamemodify(entry.filename, ':.'), entry.lnum)
    end
    --- The usual lines begin with the place, which would hide the shape of the tree.
    ---@param shown { start_idx: integer, end_idx: integer }
    ---@return string[]
    local function text(shown)
      return vim.list_slice(lines, shown.start_idx, shown.end_idx)
    end
    vim.fn.setqflist({}, ' ', { title = 'Why this value?', items = items, quickfixtextfunc = text })
    vim.cmd('botright copen')
  end
  client:request('workspace/executeCommand', params, show, 0)
end

--- What a definition's code lens does.
---@param locations lsp.Location[]
---@param encoding string
function M.instances(locations, encoding)
  vim.fn.setqflist({}, ' ', { title = 'Instances', items = vim.lsp.util.locations_to_items(locations, encoding) })
  vim.cmd('botright copen')
end

return M
