---@type vim.lsp.Config
return {
  cmd = { 'cue-analyzer', 'lsp' },
  filetypes = { 'cue', 'json', 'jsonl', 'yaml', 'toml' },

  -- Attaches to every CUE file, but to a data file only if a CUE schema could govern it.
  ---@param buffer integer
  ---@param attach fun(root?: string)
  root_dir = function(buffer, attach)
    -- Nothing can be sent to a buffer without a name, so it is attached once it has one.
    if vim.api.nvim_buf_get_name(buffer) == '' then
      vim.api.nvim_create_autocmd({ 'BufFilePost', 'BufWritePost' }, {
        nested = true,
        ---@param event vim.api.keyset.create_autocmd.callback_args
        ---@return boolean is_done
        callback = function(event)
          if event.buf == buffer then
            vim.bo[buffer].filetype = vim.bo[buffer].filetype
          end
          return event.buf == buffer
        end,
      })
      return
    end
    local project = vim.fs.root(buffer, { 'cue.mod', '.cue-analyzer.cue' })
    local first_line = vim.api.nvim_buf_get_lines(buffer, 0, 1, false)[1] or ''
    local schemas = vim.tbl_get(vim.lsp.config.cue_analyzer, 'settings', 'cue-analyzer', 'schemas')
    if vim.bo[buffer].filetype == 'cue' or project or schemas or first_line:find('cue-analyzer:', 1, true) then
      attach(project or vim.fs.root(buffer, '.git'))
    end
  end,

  commands = {
    ---@param command lsp.Command
    ['cue-analyzer.tidy'] = function(command)
      require('cue_analyzer.tidy').run(vim.uri_to_fname(command.arguments[1].uri))
    end,
    ---@param command lsp.Command
    ---@param context { client_id: integer }
    ['cue-analyzer.showInstances'] = function(command, context)
      local client = assert(vim.lsp.get_client_by_id(context.client_id))
      require('cue_analyzer.why').instances(command.arguments[1].locations, client.offset_encoding)
    end,
  },

  ---@param params lsp.InitializeParams
  ---@param config vim.lsp.ClientConfig
  before_init = function(params, config)
    -- Neovim pulls diagnostics only for the buffer being edited. Pushed ones reach every file that an edit affects.
    params.capabilities = vim.deepcopy(params.capabilities)
    params.capabilities.textDocument.diagnostic = nil
    params.capabilities.experimental = { commands = { 'cue-analyzer.tidy', 'cue-analyzer.showInstances' } }
    -- So that even the first check follows the settings.
    params.initializationOptions = params.initializationOptions or vim.tbl_get(config, 'settings', 'cue-analyzer')
  end,
}
