command -v npm >/dev/null || apk add --no-cache nodejs npm
command -v colonize >/dev/null || npm install --global "${COLONIZE_PACKAGE:?Set it to the URL of a colonize tarball}"
