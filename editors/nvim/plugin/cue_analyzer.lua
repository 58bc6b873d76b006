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
