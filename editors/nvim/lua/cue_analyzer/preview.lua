--- A window with the export of a package or field, which follows every change that the server sees.
local M = {}

local namespace = vim.api.nvim_create_namespace('cue_analyzer.preview')

---@class cue_analyzer.Preview
---@field source integer The CUE buffer.
---@field buffer integer The preview's own buffer.
---@field format 'json'|'yaml'
---@field uri string Of the source, which may be unloaded.
---@field client vim.lsp.Client
---@field is_of_field? boolean
---@field path? string Absent for the package, and for a field that no plain path reaches.
---@field mark? integer An extmark on the field's colon. It is invalid once that is cut, until the path finds it again.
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
  local subject = preview.path or preview.is_of_field and 'field' or 'package'
  local name = ('cue-preview://%s (%s)'):format(vim.fs.basename(vim.uri_to_fname(preview.uri)), subject)
  local old = vim.api.nvim_buf_get_name(preview.buffer)
  if name ~= old and pcall(vim.api.nvim_buf_set_name, preview.buffer, name) and old ~= '' then
    -- Renaming leaves the old name behind as a buffer of its own.
    for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
      if vim.api.nvim_buf_get_name(buffer) == old then
        vim.api.nvim_buf_delete(buffer, { force = true })
      end
    end
  end
end

---@param preview cue_analyzer.Preview
---@param row integer
---@return string
local function source_line(preview, row)
  return vim.api.nvim_buf_get_lines(preview.source, row, row + 1, false)[1] or ''
end

---@param preview cue_analyzer.Preview
---@return lsp.Position?
local function position(preview)
  if not preview.mark or not vim.api.nvim_buf_is_loaded(preview.source) then
    return nil
  end
  local mark = vim.api.nvim_buf_get_extmark_by_id(preview.source, namespace, preview.mark, { details = true })
  local row, column, details = mark[1], mark[2], mark[3]
  if not row or details and details.invalid then
    return nil
  end
  return { line = row, character = vim.str_utfindex(source_line(preview, row), preview.client.offset_encoding, column, false) }
end

---@param preview cue_analyzer.Preview
---@param colon lsp.Position
local function anchor(preview, colon)
  local column = vim.str_byteindex(source_line(preview, colon.line), preview.client.offset_encoding, colon.character, false)
  local options = { id = preview.mark, end_col = column + 1, invalidate = true, undo_restore = true, strict = false }
  preview.mark = vim.api.nvim_buf_set_extmark(preview.source, namespace, colon.line, column, options)
end

---@param preview cue_analyzer.Preview
---@return integer?
local function source_version(preview)
  return vim.api.nvim_buf_is_loaded(preview.source) and vim.api.nvim_buf_get_changedtick(preview.source) or nil
end

---@param preview cue_analyzer.Preview
local function refresh(preview)
  if preview.client:is_stopped() and vim.api.nvim_buf_is_loaded(preview.source) then
    preview.client = client_of(preview.source) or preview.client
  end
  if preview.client:is_stopped() or not vim.api.nvim_buf_is_valid(preview.buffer) then
    return
  end
  preview.request = preview.request + 1
  local request, version = preview.request, source_version(preview)
  local argument = { uri = preview.uri, format = preview.format, position = position(preview), path = preview.path, follow = true }
  if preview.is_of_field and not argument.position and not argument.path then
    return show(preview, 'Cannot export:\n\nthe field is gone', 'text')
  end
  ---@param failure lsp.ResponseError?
  ---@param result { text: string?, error: string?, path: string?, position: lsp.Position? }?
  local function answered(failure, result)
    local is_outdated = failure and failure.code == vim.lsp.protocol.ErrorCodes.ContentModified
    if is_outdated or request ~= preview.request or not vim.api.nvim_buf_is_valid(preview.buffer) then
      return
    elseif not result then
      return show(preview, 'Cannot export:\n\n' .. (failure and failure.message or ''), 'text')
    end
    preview.path, preview.is_of_field = result.path, preview.is_of_field or result.position ~= nil
    if not preview.is_of_field then
      preview.mark = nil
    elseif result.position and version and version == source_version(preview) then
      anchor(preview, result.position)
    end
    show(preview, result.text or 'Cannot export:\n\n' .. (result.error or ''), result.text and preview.format or 'text')
  end
  local command = { command = 'cue-analyzer.export', arguments = { argument } }
  preview.client:request('workspace/executeCommand', command, answered, version and preview.source or preview.buffer)
end

local function changed()
  if current then
    refresh(current)
  end
end

vim.lsp.handlers['cue-analyzer/changed'] = changed
-- A server that was started again tells of changes only once it has been asked.
vim.api.nvim_create_autocmd('LspAttach', { group = vim.api.nvim_create_augroup('cue_analyzer.preview', {}), callback = changed })

--- Opens the preview beside the current buffer, or points the open one at it.
---@param options? { format?: string, field?: boolean }
---@return integer? buffer The preview's buffer.
function M.open(options)
  options = options or {}
  local source, format = vim.api.nvim_get_current_buf(), options.format or 'json'
  local client = client_of(source)
  if format ~= 'json' and format ~= 'yaml' then
    return vim.notify('CuePreview: the format is json or yaml', vim.log.levels.ERROR)
  elseif not client then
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
  local uri = vim.uri_from_bufnr(source)
  current = { source = source, uri = uri, client = client, buffer = buffer, format = format, mark = mark, request = 0 }
  refresh(current)
  return buffer
end

return M
