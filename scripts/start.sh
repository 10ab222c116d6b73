# shellcheck shell=sh
# `npm start` reads this file, and then runs `node dist/main.js` with its arguments.
#
# npm passes signals only to its shell, so the shell must replace itself with Node, or SIGTERM would not arrive.
# The variable makes glibc return the large buffers of a flood to the system.
node() {
  MALLOC_MMAP_THRESHOLD_=1000000 exec node "$@"
}

# The shell of Windows cannot read this file, and `||` lets it go on to Node. So this file must end in failure too.
false
