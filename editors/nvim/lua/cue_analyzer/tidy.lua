local M = {}

--- Runs `cue mod tidy`. It contacts the registries that the module names, so the user must trust the module's file.
---@param root string
function M.run(root)
  local cue = vim.fn.exepath('cue')
  if cue == '' then
    return vim.notify('cue mod tidy cannot run: there is no cue on PATH', vim.log.levels.ERROR)
  end
  if not vim.secure.read(vim.fs.joinpath(root, 'cue.mod', 'module.cue')) then
    return vim.notify('cue mod tidy was not run: cue.mod/module.cue is not trusted', vim.log.levels.WARN)
  end
  ---@param result vim.SystemCompleted
  local function report(result)
    if result.code == 0 then
      vim.cmd.checktime()
      vim.notify('cue mod tidy has finished')
    else
      vim.notify('cue mod tidy failed: ' .. vim.trim(result.stderr or ''), vim.log.levels.ERROR)
    end
  end
  vim.system({ cue, 'mod', 'tidy' }, { cwd = root, text = true }, vim.schedule_wrap(report))
end

return M
