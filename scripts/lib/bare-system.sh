# shellcheck shell=bash
# Bare Debian systems in build/bare/, entered through chroot. This needs root.

# make_bare_system SUITE NAME: a fresh copy of the smallest installation, as build/bare/NAME.
make_bare_system() {
  local pristine=build/bare/pristine-$1
  if [[ ! -d $pristine ]]; then
    scripts/install-packages portability
    rm -rf --one-file-system "$pristine.new"
    mkdir -p build/bare
    debootstrap --variant=minbase "$1" "$pristine.new" ${DEBIAN_MIRROR:+"$DEBIAN_MIRROR"}
    mv "$pristine.new" "$pristine"
  fi
  rm -rf --one-file-system "build/bare/$2"
  cp -a "$pristine" "build/bare/$2"
  # So that installing a package starts no service.
  printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "build/bare/$2/usr/sbin/policy-rc.d"
}

# add_checkout NAME FOLDER OWNER: this checkout's files, without its builds.
add_checkout() {
  mkdir -p "build/bare/$1$2"
  git ls-files -z --cached --others --exclude-standard | tar -c --null -T - | tar -x -C "build/bare/$1$2"
  chroot "build/bare/$1" chown -R "$3" "$2"
}

# add_micromamba NAME: with the certificates that this machine trusts, since a bare system has none.
add_micromamba() {
  install "$(type -P micromamba)" "build/bare/$1/usr/local/bin/"
  install -D -m 644 {,"build/bare/$1"}/etc/ssl/certs/ca-certificates.crt
}

# in_bare_system NAME USER COMMAND...: its mounts and its processes end with the command.
in_bare_system() {
  local root=build/bare/$1 user=$2 home group
  IFS=: read -r _ _ _ group _ home _ < <(grep "^$user:" "$root/etc/passwd")
  # shellcheck disable=SC2016
  unshare --mount --pid --fork --kill-child sh -ec 'mount -t proc proc "$0/proc"; mount --rbind /dev "$0/dev"; "$@"' "$root" \
    chroot --userspec="$user:$group" "$root" \
    env -i HOME="$home" PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin "${@:3}" </dev/null
}
