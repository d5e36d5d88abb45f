#!/bin/sh
# Leave a working .venv on a supported Python: on the one named, if one is named.
set -eu

named=${1:-}
case $named in "~/"*) named=$HOME/${named#"~/"} ;; esac # zsh leaves PYTHON=~/... as typed
python=${named:-python3}

supported() {
  "$1" -c 'import sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 14))' 2>/dev/null
}

identity() {
  "$1" -c 'import os, sys; print(sys.version, os.path.realpath(sys.base_prefix))'
}

# pip fails if the environment is half made, or has been moved.
if supported .venv/bin/python && .venv/bin/pip --version >/dev/null 2>&1; then
  if [ -z "$named" ] || [ "$(identity "$named" 2>&1)" = "$(identity .venv/bin/python)" ]; then
    exit 0
  fi
fi

if ! supported "$python"; then
  found=$("$python" --version 2>&1) && found="is $found" || found="does not run"
  echo "pswarm needs Python 3.11 to 3.14, but $python $found." >&2
  echo "Name another, as in: make book PYTHON=python3.13" >&2
  exit 1
fi

# Found before .venv goes, since it may be the active environment.
base=$("$python" -c 'import os, sys; print(os.path.realpath(sys.executable))')
echo "Making .venv with $("$base" --version)."
rm -rf .venv
"$base" -m venv .venv
