# The build makes this the start of the program `git-merge-follow`, a file that both sh and Node can run.
# Node takes many times longer to start than git takes for a commit, so an interruption would mostly come before the
# strategy has listed its step again. This does that at once. See `git/checkout/to-do-list.ts`.
state=${GIT_DIR:-.git}
list=
case " $* " in *" -- "*" "*" ")
  if test -f "$state/sequencer/todo"; then
    list=sequencer/todo
    IFS= read -r line <"$state/$list"
  elif test -f "$state/rebase-merge/done"; then
    list=rebase-merge/git-rebase-todo
    line=$(tail -n 1 "$state/rebase-merge/done")
  fi
esac
if test -n "$list" && { printf '%s\n' "$line" && cat "$state/$list"; } >"$state/$list.retry"; then
  mv "$state/$list.retry" "$state/$list" && export MERGE_PREVIEW_REPEATED_ON="$list"
fi
# To read extra certificates takes Node twice as long as to start, and the strategy opens no connection.
if test -n "${NODE_EXTRA_CA_CERTS-}"; then
  export MERGE_PREVIEW_CERTIFICATES="$NODE_EXTRA_CA_CERTS"
  unset NODE_EXTRA_CA_CERTS
fi
# The code is beside this file, as CommonJS: to start the loader of ES modules takes a quarter as long again as Node.
exec node -e 'require(require("node:fs").realpathSync(process.argv[1]).replace(/js$/, "cjs"))' -- "$0" "$@"
