---@type vim.lsp.Config
return {
  cmd = { 'cue-analyzer', 'lsp' },
  filetypes = { 'cue' },
  root_markers = { 'cue.mod', '.git' },

  -- Neovim pulls diagnostics only for the buffer being edited. Pushed ones reach every file that an edit affects.
  ---@param params lsp.InitializeParams
  before_init = function(params)
    params.capabilities = vim.deepcopy(params.capabilities)
    params.capabilities.textDocument.diagnostic = nil
  end,
}
