-- Neovim does not know these data files.
vim.filetype.add({ extension = { ndjson = 'jsonl', ldjson = 'jsonl', topojson = 'json' } })

vim.api.nvim_create_user_command('CuePreview', function(command)
  require('cue_analyzer.preview').open({ format = command.fargs[1], field = command.bang })
end, {
  bang = true,
  nargs = '?',
  ---@return string[]
  complete = function()
    return { 'json', 'yaml' }
  end,
  desc = 'Preview the CUE package, or with ! the field at the cursor, as JSON or YAML',
})

vim.api.nvim_create_user_command('CueWhy', function()
  require('cue_analyzer.why').open()
end, { desc = 'List where the CUE value at the cursor comes from' })

---@param command string
---@param force? boolean
local function execute(command, force)
  local client = vim.lsp.get_clients({ bufnr = 0, name = 'cue_analyzer' })[1]
  if not client then
    return vim.notify('cue-analyzer is not attached; see :checkhealth cue_analyzer', vim.log.levels.ERROR)
  end
  local argument = { uri = vim.uri_from_bufnr(0), force = force }
  client:exec_cmd({ title = command, command = 'cue-analyzer.' .. command, arguments = { argument } })
end

vim.api.nvim_create_user_command('CueExplicitOpen', function()
  execute('explicitopen')
end, { desc = 'Move this CUE file to the explicitopen experiment' })

vim.api.nvim_create_user_command('CueUpgrade', function(command)
  execute('upgrade', command.bang)
end, { bang = true, desc = 'Move this CUE module to language version v0.18.0, with ! even if a meaning changes' })
