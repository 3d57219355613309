# shellcheck shell=bash
# conda-forge environments inside the checkout. None is ever activated, so none gets into a job's environment.

conda_program() {
  type -P micromamba || type -P mamba || type -P conda
}

# conda_packages FILE: the dependencies in an environment.yml, for this processor.
conda_packages() {
  local platform
  platform=linux-$(uname -m)
  sed -n "/^dependencies:/,\$ s/^  - //p" "$1" | sed "s/linux-64/${platform/x86_64/64}/"
}

# is_current_environment FOLDER PACKAGE...: an environment holds its own path, so one that was moved is not.
is_current_environment() {
  [[ -f $1/made-from && $(<"$1/made-from") == "$*" ]]
}

# conda writes the environment's path into GCC's specs as it is, and there a blank ends a word.
mend_compilers() {
  local specs text escaped=${1//%/%%}
  escaped=${escaped// /\\ }
  [[ $escaped != "$1" ]] || return 0
  for specs in "$1"/lib/gcc/*/*/*specs; do
    [[ -f $specs ]] || continue
    IFS= read -r -d '' text <"$specs" || true
    rm "$specs" # It may be a link into the package cache.
    printf %s "${text//"$1"/"$escaped"}" >"$specs"
  done
  # gfortran splits this file's path too. It only declares the C library's vectorised functions.
  rm -f "$1"/*/sysroot/usr/include/finclude/math-vector-fortran.h
}

# make_environment FOLDER PACKAGE...: FOLDER is absolute.
make_environment() {
  local folder=$1 conda settings=(CONDA_OVERRIDE_GLIBC=2.28)
  is_current_environment "$@" && return
  if ! conda=$(conda_program); then
    echo "?This needs micromamba, mamba or conda on PATH. micromamba is one file, and needs no root." >&2
    exit 1
  fi
  if [[ ! -w ${HOME-} ]]; then
    mkdir -p build/conda/home
    settings=(-u XDG_CACHE_HOME -u XDG_CONFIG_HOME -u XDG_DATA_HOME "HOME=$PWD/build/conda/home" "${settings[@]}")
  fi
  echo "Making ${folder#"$PWD"/} from conda-forge, with ${conda##*/}" >&2
  rm -rf "$folder"
  env "${settings[@]}" "$conda" create --yes --quiet --prefix "$folder" --override-channels --channel conda-forge \
    "${@:2}" </dev/null >&2
  mend_compilers "$folder"
  echo "$*" >"$folder/made-from"
}

# make_environment_from FOLDER FILE
make_environment_from() {
  local packages
  mapfile -t packages < <(conda_packages "$2")
  make_environment "$1" "${packages[@]}"
}
