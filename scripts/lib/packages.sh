# shellcheck shell=bash
# Where the compilers and libraries come from. GALAXY_PACKAGES says, or is set here to say:
#   apt     the system's packages, which are installed if they are missing
#   conda   the environment of environment.yml, which is made if it is missing
#   none    whatever is there: nothing is installed
source scripts/lib/apt.sh
source scripts/lib/conda.sh

toolchain=$PWD/build/conda/toolchain

# is_conda_build FOLDER
is_conda_build() {
  grep -qs '^GALAXY_ENVIRONMENT' "$1/CMakeCache.txt"
}

# choose_packages KIND...: a build that was made with conda stays so.
choose_packages() {
  if is_conda_build build && [[ -d $toolchain ]]; then
    GALAXY_PACKAGES=conda
  elif is_recent_debian && { [[ -z $(missing_debian_packages "$@") ]] || can_become_root; }; then
    GALAXY_PACKAGES=apt
  elif conda_program >/dev/null; then
    GALAXY_PACKAGES=conda
  else
    echo "?GALAXY needs a compiler and libraries, and has no way to install them. Do one of these, and try again:"
    echo "  - Put micromamba, mamba or conda on PATH. micromamba is one file from the mamba project, and needs no root."
    if is_recent_debian; then
      echo "  - Have root run: apt-get install $(missing_debian_packages "$@" | paste -s -d ' ')"
    fi
    echo "  - Install what docs/installing.md lists in your own way, and set GALAXY_PACKAGES=none."
    echo "  - Or build nothing here: run scripts/package --portable on another machine, and copy its archive."
    exit 1
  fi >&2
}

# provide_packages KIND...
provide_packages() {
  local program
  if ! mkdir -p build 2>/dev/null || [[ ! -w build ]]; then
    echo "?Cannot write $PWD/build. Copy the checkout to a folder of your own." >&2
    exit 1
  fi
  [[ ${GALAXY_PACKAGES-} ]] || choose_packages "$@"
  export GALAXY_PACKAGES
  case $GALAXY_PACKAGES in
    apt) install_debian_packages "$@" ;;
    conda) make_environment_from "$toolchain" environment.yml ;;
    none)
      for program in cmake ninja; do
        command -v "$program" >/dev/null && continue
        echo "?$program is not on PATH. docs/installing.md lists what a build needs." >&2
        exit 1
      done
      ;;
    *)
      echo "?GALAXY_PACKAGES must be apt, conda or none, not '$GALAXY_PACKAGES'" >&2
      exit 2
      ;;
  esac
}
