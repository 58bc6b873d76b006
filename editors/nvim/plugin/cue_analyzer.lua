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

vim.api.nvim_create_user_command('CueExplicitOpen', function()
  local client = vim.lsp.get_clients({ bufnr = 0, name = 'cue_analyzer' })[1]
  if not client then
    return vim.notify('CueExplicitOpen: cue-analyzer is not attached; see :checkhealth cue_analyzer', vim.log.levels.ERROR)
  end
  client:exec_cmd({ title = 'explicitopen', command = 'cue-analyzer.explicitopen', arguments = { { uri = vim.uri_from_bufnr(0) } } })
end, { desc = 'Move this CUE file to the explicitopen experiment' })
