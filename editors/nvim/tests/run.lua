-- Drives the plugin and the server in real Neovim, on the example module. Run by `cargo xtask test-editors`.
local repository = vim.fs.normalize(vim.fs.abspath(arg[0]) .. '/../../../..')
vim.opt.runtimepath:prepend(repository .. '/editors/nvim')
vim.o.swapfile = false
-- A prompt would read the end of the input, and Neovim would then quit as if all had passed.
vim.ui.select = function(items)
  error('more than one choice: ' .. vim.inspect(items))
end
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

local function open(name, folder)
  vim.cmd('hide edit ' .. vim.fn.fnameescape((folder or repository .. '/examples/shop') .. '/' .. name))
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

local function fix(word, filter)
  go_to(word)
  vim.lsp.buf.code_action({ apply = true, filter = filter })
end

-- In a folder whose name Neovim and the server escape differently.
local function module(version, files)
  local folder = vim.fn.tempname() .. '/c++ (é)'
  files['cue.mod/module.cue'] = ('module: "m.test"\nlanguage: version: "%s"'):format(version)
  for name, content in pairs(files) do
    vim.fn.mkdir(vim.fs.dirname(folder .. '/' .. name), 'p')
    vim.fn.writefile(vim.split(content, '\n'), folder .. '/' .. name)
  end
  return folder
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

fix('prot:', function(action)
  return action.isPreferred
end)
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

local embedding = 'package p\n\n#A: a?: int\n#B: {\n\t#A\n\tb: 1\n}\nx: #B & {a: 1}'
local strict = open('a.cue', module('v0.18.0', { ['a.cue'] = embedding }))
eventually('a strict embedding is marked', function()
  return squiggles(strict) == 'not-allowed b'
end)
fix('b: 1', function(action)
  return action.title == 'Embed it as `#A...`'
end)
eventually('its fix opens it', function()
  return text(strict):find('#A...', 1, true) and squiggles(strict) == ''
end)
expect_hover('x:', '`x` is **closed** by the definition `#B`')

local old = open('a.cue', module('v0.17.0', { ['a.cue'] = embedding }))
vim.cmd('CueUpgrade')
eventually('the module is upgraded', function()
  return text(old):find('#A...', 1, true) and squiggles(old) == ''
end)

open('a.cue', module('v0.18.0', { ['a.cue'] = 'package p\n\n#T: {n: int, twice: n * 2}\na: #T & {n: 21}' }))
go_to('twice')
vim.cmd('CueWhy')
eventually('the chain is a tree', function()
  return vim.bo.buftype == 'quickfix' and text(0):find('^42 in a .*\n      21  ')
end)
vim.cmd('cc 4 | cclose')
assert(vim.fn.expand('<cword>') == '21', 'a step leads to its literal')
go_to('#T')
eventually('a lens counts the instances', function()
  vim.lsp.codelens.refresh({ bufnr = 0 })
  return vim.tbl_get(vim.lsp.codelens.get(0), 1, 'command', 'title') == '1 instance'
end)
vim.lsp.codelens.run()
assert(vim.fn.getqflist()[1].lnum == 4, 'the lens leads to the instance')
vim.cmd('cclose')

local linked = module('v0.18.0', {
  ['shared/common.cue'] = 'package p\n\nport: 1',
  ['prod/a.cue'] = 'package p\n\na: port\nb: 1',
  ['prod/b.cue'] = 'package p\n\nc: nowhere',
})
assert(vim.uv.fs_symlink('../shared/common.cue', linked .. '/prod/common.cue'))
local user = open('prod/a.cue', linked)
eventually('an unopened file is marked', function()
  return #vim.diagnostic.get(vim.fn.bufadd(linked .. '/prod/b.cue')) == 1
end)
local marked = open('prod/b.cue', linked)
expect_hover('c:', '')
eventually('its mark stays once it is open', function()
  return squiggles(marked) == 'unresolved nowhere'
end)
retype('nowhere', 'b')
open('prod/a.cue', linked)
go_to('port')
vim.lsp.buf.rename('listenPort')
eventually('rename edits a linked file once', function()
  local common = vim.fn.bufnr(linked .. '/shared/common.cue')
  return text(user):find('a: listenPort\n') and text(common) == 'package p\n\nlistenPort: 1'
end)

local untidy = module('v0.18.0', {
  ['a.cue'] = 'package p\n\nimport "d.test/q"\n\na: q.b',
  ['bin/cue'] = '#!/bin/sh\nq=cue.mod/pkg/d.test/q\nmkdir -p $q && printf "package q\\nb: 1" >$q/q.cue',
  ['d.ndjson'] = '{}',
})
vim.fn.setfperm(untidy .. '/bin/cue', 'rwx------')
vim.env.PATH = untidy .. '/bin:' .. vim.env.PATH
local importer = open('a.cue', untidy)
eventually('an absent dependency is marked', function()
  return squiggles(importer) == 'unresolved "d.test/q"'
end)
local notices = {}
vim.notify = function(message)
  table.insert(notices, message)
end
for _, choice in ipairs({ { 'deny', 'not trusted' }, { 'allow', 'finished' } }) do
  local module_file = vim.fn.bufadd(untidy .. '/cue.mod/module.cue')
  vim.fn.bufload(module_file)
  assert(vim.secure.trust({ action = choice[1], bufnr = module_file }))
  fix('d.test', function(action)
    return action.title:find('tidy')
  end)
  eventually('cue mod tidy is ' .. choice[2], function()
    return (notices[#notices] or ''):find(choice[2])
  end)
end
eventually('the dependency is noticed without a save', function()
  return squiggles(importer) == ''
end)
open('d.ndjson', untidy)

vim.cmd('hide enew | set filetype=cue')
vim.api.nvim_buf_set_lines(0, 0, -1, false, { 'a: nowhere' })
vim.cmd('silent write ' .. vim.fn.fnameescape(untidy .. '/new.cue'))
eventually('a new buffer is attached once it has a name', function()
  return squiggles(0) == 'unresolved nowhere' and vim.fn.bufexists('/') == 0
end)

vim.cmd('checkhealth cue_analyzer')
eventually('the health check passes', function()
  return text(0):find('running for') and not text(0):find('ERROR')
end)
