# shellcheck shell=sh
# `npm start` reads this file, and then runs `node dist/main.js` with its arguments.
#
# npm passes signals only to its shell, so the shell must replace itself with Node, or SIGTERM would not arrive.
#
# The variables make glibc return the memory of a flood to the system. A body arrives in buffers of 64 KiB. The threshold
# is just below that, so each buffer is returned when it is freed. With one arena, threads reuse each other's free memory.
#
# After a start, V8 compiles on four threads, which take a small machine's cores from the thread that answers requests.
#
# On Node 20, a young generation of half the usual size shortens the garbage collector's pauses by a third, and saves 17 MB.
node() {
  MALLOC_MMAP_THRESHOLD_=60000 MALLOC_ARENA_MAX=1 exec node --v8-pool-size=1 --max-semi-space-size=8 "$@"
}

# The shell of Windows cannot read this file, and `||` lets it go on to Node. So this file must end in failure too.
false
