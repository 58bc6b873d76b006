-- Drives the plugin and the server in real Neovim, on the example module. Run by `cargo xtask test-editors`.
local repository = vim.fs.normalize(vim.fs.abspath(arg[0]) .. '/../../../..')
vim.opt.runtimepath:prepend(repository .. '/editors/nvim')
vim.o.swapfile = false
vim.cmd('runtime plugin/cue_analyzer.lua')
vim.lsp.config('cue_analyzer', { settings = { ['cue-analyzer'] = { severity = { ['missing-field'] = 'hint' } } } })
vim.lsp.enable('cue_analyzer')

local function eventually(what, condition)
  assert(vim.wait(30000, condition, 20), 'timed out: ' .. what .. '\n' .. vim.inspect(vim.diagnostic.get()))
  print('ok: ' .. what .. '\n')
end

local function text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), '\n')
end

local function go_to(word)
  vim.cmd('normal! gg')
  assert(vim.fn.search([[\V]] .. word) > 0, word)
end

local function retype(old, new)
  go_to(old)
  local row, column = unpack(vim.api.nvim_win_get_cursor(0))
  vim.api.nvim_buf_set_text(0, row - 1, column, row - 1, column + #old, { new })
end

local function squiggles(buffer)
  local found = vim.tbl_map(function(one)
    return one.code .. ' ' .. vim.api.nvim_buf_get_text(buffer, one.lnum, one.col, one.end_lnum, one.end_col, {})[1]
  end, vim.diagnostic.get(buffer))
  table.sort(found)
  return table.concat(found, ', ')
end

local function open(name)
  vim.cmd('hide edit ' .. vim.fn.fnameescape(repository .. '/examples/shop/' .. name))
  eventually('attaches to ' .. name, function()
    return #vim.lsp.get_clients({ bufnr = 0, name = 'cue_analyzer' }) == 1
  end)
  return vim.api.nvim_get_current_buf()
end

local function expect_hover(word, expected)
  go_to(word)
  vim.lsp.buf.hover()
  eventually('hover says ' .. expected, function()
    local window = vim.b.lsp_floating_preview
    return window and vim.api.nvim_win_is_valid(window) and vim.startswith(text(vim.api.nvim_win_get_buf(window)), expected)
  end)
  vim.api.nvim_win_close(vim.b.lsp_floating_preview, true)
end

local shop = open('shop.cue')
expect_hover('#Service', '`#Service` is **closed**')
expect_hover('#Labels', '`#Labels` is **open**')

retype('port:', 'prot:')
retype('"production"', '"prod"')
retype('image: "shop/search:2.0"', '')
eventually('three kinds of mistake are marked', function()
  return squiggles(shop) == 'empty-disjunction "prod", missing-field search, not-allowed prot'
end)

eventually('the settings apply', function()
  return #vim.diagnostic.get(shop, { severity = vim.diagnostic.severity.HINT }) == 1
end)

go_to('prot:')
vim.lsp.buf.code_action({
  apply = true,
  filter = function(action)
    return action.isPreferred
  end,
})
eventually('the quick fix removes its squiggle', function()
  return text(shop):find('port:  443') and not squiggles(shop):find('not%-allowed')
end)

-- Completion needs Insert mode to last while the answer is on its way.
go_to('labels:')
vim.keymap.set('i', '<F2>', function()
  vim.wait(30000, function()
    return #vim.fn.complete_info().items > 0
  end, 20)
end)
vim.o.showmode = false
vim.api.nvim_feedkeys(vim.keycode('Otie<C-x><C-o><F2><Esc>'), 'tx', false)
eventually('a field is completed', function()
  return text(shop):find('tier: ?\n') ~= nil
end)
vim.cmd('normal! A "staging"')

go_to('web:')
vim.cmd('CuePreview! yaml')
local preview = vim.api.nvim_win_get_buf(vim.fn.win_getid(vim.fn.winnr('l')))
eventually('the preview says why it cannot export', function()
  return text(preview):find('Cannot export') and text(preview):find('prod')
end)
retype('"prod"', '"staging"')
eventually('the preview follows an edit', function()
  return text(preview):find('tier: staging') ~= nil
end)
retype('web', 'shop')
eventually('the preview follows a rename, in its title too', function()
  return vim.api.nvim_buf_get_name(preview):find('(shop)', 1, true) and text(preview):find('shop/web')
end)
go_to('shop:')
vim.cmd('silent normal! V$%d')
eventually('the preview says that its field is gone', function()
  return text(preview):find('`shop` is gone') ~= nil
end)
vim.cmd('silent normal! Gp')
eventually('the preview finds its field where it is pasted', function()
  return text(preview):find('shop/web') ~= nil
end)
retype('shop:', 'web:')

local cart = open('cart.yaml')
retype('port:', 'prot:')
eventually('a bound YAML file is checked', function()
  return squiggles(cart) == 'not-allowed prot'
end)

open('schema/schema.cue')
retype('image!', 'image?')
eventually('an edit to the schema reaches the other buffer', function()
  return squiggles(shop) == ''
end)

vim.cmd('checkhealth cue_analyzer')
eventually('the health check passes', function()
  return text(0):find('running for') and not text(0):find('ERROR')
end)
