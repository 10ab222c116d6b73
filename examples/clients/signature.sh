#!/bin/sh
# Usage: sh signature.sh FILE [URL]
# --data-binary matters: -d would strip the file's line ends.
if reply=$(curl -sS --fail-with-body --max-time 5 "${2:-http://127.0.0.1:7070}/signature" \
  -H 'Content-Type: application/graphql' -H 'Accept: text/plain' --data-binary "@$1"); then
  printf '%s\n' "$reply"
else
  printf '%s\n' "$reply" >&2
  exit 1
fi
