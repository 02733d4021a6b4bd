command -v git >/dev/null || apk add --no-cache git
if ! command -v {{engine}} >/dev/null; then
  wget -O /tmp/engine.zip "{{downloads}}{{version}}/{{engine}}_{{version}}_linux_amd64.zip"
  unzip /tmp/engine.zip {{engine}} -d /usr/local/bin
fi
command -v colonize >/dev/null || npm install --global "${COLONIZE_PACKAGE:?Set it to the URL of a colonize tarball}"
