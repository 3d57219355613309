# shellcheck shell=bash
# Debian's packages. Those of a KIND are listed in scripts/packages/KIND.txt and KIND-*.txt.

# Those that this release of the system was found not to have.
unavailable=build/unavailable-packages

# debian_packages KIND...
debian_packages() {
  local kind list
  for kind in "$@"; do
    for list in "scripts/packages/$kind.txt" "scripts/packages/$kind"-*.txt; do
      if [[ -f $list ]]; then sed '/^#/d; /^$/d' "$list"; fi
    done
  done | sort -u
}

# missing_debian_packages KIND...
missing_debian_packages() {
  comm -23 <(debian_packages "$@") <({
    dpkg-query -W -f '${db:Status-Status} ${Package}\n' | sed -n 's/^installed //p'
    [[ ! -f $unavailable ]] || cat "$unavailable"
  } | sort -u)
}

# Debian 12 and its contemporaries are the first with GCC 12, CMake 3.25 and fmt 9. The C library tells the age
# without the package lists, which only root can fetch.
is_recent_debian() {
  local libc
  command -v apt-get >/dev/null && command -v dpkg-query >/dev/null &&
    libc=$(getconf GNU_LIBC_VERSION 2>/dev/null) && dpkg --compare-versions "${libc#* }" ge 2.36
}

# Asks for a password only at a terminal, only from an administrator, and not for ever.
can_become_root() {
  ((EUID == 0)) && return
  command -v sudo >/dev/null || return
  sudo -n true 2>/dev/null && return
  [[ -t 0 && " $(id -nG 2>/dev/null) " =~ \ (sudo|admin|wheel)\  ]] || return
  echo "Some of the system's packages are needed. Without a password, this goes on in a minute." >&2
  timeout --foreground 60 sudo -v
}

# install_debian_packages KIND...
install_debian_packages() {
  local missing absent apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
  mapfile -t missing < <(missing_debian_packages "$@")
  ((${#missing[@]})) || return 0
  if ! can_become_root; then
    echo "?Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
    exit 1
  fi
  if ((EUID != 0)); then
    if [[ -t 0 ]]; then apt=(sudo "${apt[@]}"); else apt=(sudo -n "${apt[@]}"); fi
  fi
  echo "Installing ${missing[*]}" >&2
  "${apt[@]}" update
  # A test does without a program that this release lacks. The build cannot, so apt is left to say so.
  mapfile -t absent < <(comm -12 <(missing_debian_packages test) <(printf '%s\n' "${missing[@]}") |
    comm -23 - <({ apt-cache pkgnames && debian_packages build; } | sort -u))
  if ((${#absent[@]})); then
    echo "%This system has no package ${absent[*]}, so some tests will be skipped." >&2
    mkdir -p build
    printf '%s\n' "${absent[@]}" >>"$unavailable"
    mapfile -t missing < <(missing_debian_packages "$@")
  fi
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}
