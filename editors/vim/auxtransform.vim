" For Vim and Neovim. Put this file in your plugin folder.
"   :Aux actions                 runs a command on the buffer, saved or not
"   :Aux add-history --var h --stdout
"   :Aux refines Abstract        decides whether it refines that spec
"   :AuxHere                     lists the actions under the cursor
" Output goes to a scratch window, and diagnostics to the quickfix list.

function! s:Run(command, ...) abort
  let errors = tempname()
  let words = ['auxtransform', a:command, expand('%:S'), '--stdin'] + a:000
  let output = systemlist(join(words) . ' 2>' . shellescape(errors), getline(1, '$'))
  call setqflist([], ' ', {'lines': readfile(errors), 'efm': '%f:%l:%c: %t%*[a-z]: %m'})
  call delete(errors)
  if !empty(output)
    new +setlocal\ buftype=nofile\ bufhidden=wipe\ filetype=tla
    call setline(1, output)
  endif
  if !empty(getqflist()) | copen | endif
endfunction

command! -nargs=+ Aux call s:Run(matchstr(<q-args>, '^\S\+'), matchstr(<q-args>, '\s.*'))
command! AuxHere call s:Run('actions', '--at', line('.') . ':' . charcol('.'))
