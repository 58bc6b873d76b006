--- A window with the export of a package or field, which follows unsaved edits.
local M = {}

local namespace = vim.api.nvim_create_namespace('cue_analyzer.preview')

---@class cue_analyzer.Preview
---@field source integer The CUE buffer.
---@field buffer integer The preview's own buffer.
---@field format 'json'|'yaml'
---@field mark? integer An extmark on the field, which moves with the text.
---@field request integer Counts requests, so that a late answer is dropped.

---@type cue_analyzer.Preview?
local current

---@param buffer integer
---@return vim.lsp.Client?
local function client_of(buffer)
  return vim.lsp.get_clients({ bufnr = buffer, name = 'cue_analyzer' })[1]
end

---@param preview cue_analyzer.Preview
---@param text string
---@param filetype string
local function show(preview, text, filetype)
  local options = vim.bo[preview.buffer]
  options.modifiable = true
  vim.api.nvim_buf_set_lines(preview.buffer, 0, -1, false, vim.split(text, '\n', { trimempty = true }))
  options.modifiable = false
  if options.filetype ~= filetype then
    options.filetype = filetype
  end
end

---@param preview cue_analyzer.Preview
---@param client vim.lsp.Client
---@return lsp.Position?
local function position(preview, client)
  local mark = preview.mark and vim.api.nvim_buf_get_extmark_by_id(preview.source, namespace, preview.mark, {}) or {}
  local row, column = mark[1], mark[2]
  if not row then
    return nil
  end
  local line = vim.api.nvim_buf_get_lines(preview.source, row, row + 1, false)[1] or ''
  return { line = row, character = vim.str_utfindex(line, client.offset_encoding, column, false) }
end

---@param preview cue_analyzer.Preview
local function refresh(preview)
  local client = vim.api.nvim_buf_is_loaded(preview.source) and client_of(preview.source)
  if not client or not vim.api.nvim_buf_is_valid(preview.buffer) then
    return
  end
  preview.request = preview.request + 1
  local request = preview.request
  local argument = { uri = vim.uri_from_bufnr(preview.source), format = preview.format, position = position(preview, client) }
  ---@param failure lsp.ResponseError?
  ---@param result { text: string?, error: string? }?
  local function answered(failure, result)
    local is_outdated = failure and failure.code == vim.lsp.protocol.ErrorCodes.ContentModified
    if is_outdated or request ~= preview.request or not vim.api.nvim_buf_is_valid(preview.buffer) then
      return
    elseif result and result.text then
      show(preview, result.text, preview.format)
    else
      show(preview, 'Cannot export:\n\n' .. (result and result.error or failure and failure.message or ''), 'text')
    end
  end
  client:request('workspace/executeCommand', { command = 'cue-analyzer.export', arguments = { argument } }, answered, preview.source)
end

--- Opens the preview beside the current buffer, or points the open one at it.
---@param options? { format?: string, field?: boolean }
---@return integer? buffer The preview's buffer.
function M.open(options)
  options = options or {}
  local source, format = vim.api.nvim_get_current_buf(), options.format or 'json'
  if format ~= 'json' and format ~= 'yaml' then
    return vim.notify('CuePreview: the format is json or yaml', vim.log.levels.ERROR)
  elseif not client_of(source) then
    return vim.notify('CuePreview: cue-analyzer is not attached; see :checkhealth cue_analyzer', vim.log.levels.ERROR)
  end

  local buffer = current and current.buffer
  if current then
    current.request = -1
  end
  if not buffer or not vim.api.nvim_buf_is_valid(buffer) then
    buffer = vim.api.nvim_create_buf(false, true)
    vim.bo[buffer].bufhidden = 'wipe'
  end
  if vim.fn.bufwinid(buffer) == -1 then
    vim.api.nvim_open_win(buffer, false, { split = 'right' })
  end

  vim.api.nvim_buf_clear_namespace(source, namespace, 0, -1)
  local cursor = vim.api.nvim_win_get_cursor(0)
  local mark = options.field and vim.api.nvim_buf_set_extmark(source, namespace, cursor[1] - 1, cursor[2], {}) or nil
  ---@type cue_analyzer.Preview
  local preview = { source = source, buffer = buffer, format = format, mark = mark, request = 0 }
  current = preview

  -- This fires once the server has the edit, whichever file it was made in.
  vim.api.nvim_create_autocmd('LspNotify', {
    group = vim.api.nvim_create_augroup('cue_analyzer.preview', {}),
    callback = function(event)
      local client = vim.lsp.get_client_by_id(event.data.client_id)
      if client and client.name == 'cue_analyzer' then
        refresh(preview)
      end
      return not vim.api.nvim_buf_is_valid(buffer)
    end,
  })
  refresh(preview)
  return buffer
end

return M
