local M = {}

---@param command string
local function check_binary(command)
  if vim.fn.executable(command) == 0 then
    return vim.health.error(('`%s` is not on PATH'):format(command), 'Install it, or name it in `cmd`: see :help cue_analyzer-setup')
  end
  local result = vim.system({ command, '--version' }, { text = true }):wait(5000)
  if result.code == 0 then
    vim.health.ok(('%s at %s'):format(vim.trim(result.stdout), vim.fn.exepath(command)))
  else
    vim.health.error(('`%s --version` failed: %s'):format(command, result.stderr))
  end
end

function M.check()
  vim.health.start('cue-analyzer')
  if vim.fn.has('nvim-0.11') == 0 then
    return vim.health.error('Neovim 0.11 or later is needed')
  end

  local command = vim.lsp.config.cue_analyzer.cmd
  if type(command) == 'table' then
    check_binary(command[1])
  end

  local clients = vim.lsp.get_clients({ name = 'cue_analyzer' })
  for _, client in ipairs(clients) do
    vim.health.ok('running for ' .. (client.root_dir or 'single files'))
  end
  if #clients == 0 then
    vim.health.info("not running; it starts when a .cue file is opened after vim.lsp.enable('cue_analyzer')")
  end
  if #vim.lsp.get_clients({ name = 'cue' }) > 0 then
    vim.health.warn('`cue lsp` is running too, so results come twice', "Remove vim.lsp.enable('cue')")
  end
end

return M
