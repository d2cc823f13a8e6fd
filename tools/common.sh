# shellcheck shell=bash
# What ./run and the scripts behind it share.

set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck disable=SC2034 # for the scripts that source this one
build=$(realpath -m "${MMPM_BUILD:-$root/build}")
jobs=${MMPM_JOBS:-$(nproc)}

# Tests with these labels are left out wherever the code runs many times slower than usual.
slow_labels='real|noise|long|valgrind'

say() { printf '== %s\n' "$*" >&2; }

die() {
    printf 'error: %s\n' "$*" >&2
    exit 1
}

# Sets $work to a directory outside the checkout that goes away when the script ends.
make_work_directory() {
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
}

# need PACKAGE...: installs those that are missing.
need() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        say "This is not Debian or Ubuntu; assuming that you have the equivalents of: $*"
        return
    fi
    local package missing=() known=() admin=()
    for package; do
        [[ $(dpkg-query -W -f ' ${db:Status-Status}' "$package" 2>/dev/null) == *' installed'* ]] ||
            missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0
    say "Installing missing packages: ${missing[*]}"
    if ((EUID != 0)); then
        command -v sudo >/dev/null ||
            die "there is no sudo; as root, run: apt-get install ${missing[*]}"
        admin=(sudo)
    fi
    "${admin[@]}" apt-get -qq update || say "apt-get update failed; trying the lists at hand"
    for package in "${missing[@]}"; do
        # Releases before Debian 12 and Ubuntu 23.04 ship this one inside clang.
        if [[ $package != libclang-rt-dev ]] || apt-cache show "$package" &>/dev/null; then
            known+=("$package")
        fi
    done
    "${admin[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300 \
        install --no-install-recommends "${known[@]}" >&2 </dev/null
}

# build_in DIRECTORY [CMAKE_OPTION...]: configures, and builds $target or else everything. The
# generator is only a default, so a directory that was configured by hand still works.
build_in() {
    local directory=$1
    shift
    CMAKE_GENERATOR=Ninja cmake -S "$root" -B "$directory" --log-level=WARNING "$@"
    cmake --build "$directory" --parallel "$jobs" --target "${target:-all}"
}

# test_in DIRECTORY [CTEST_OPTION...]
test_in() {
    ctest --parallel "$jobs" --output-on-failure --no-tests=error --timeout 600 --test-dir "$@"
}

test_quickly_in() { test_in "$@" --label-exclude "$slow_labels"; }

# make_job DIRECTORY BITS COUNT: writes a random table.txt, values.txt, and the expected.txt that
# looking the values up must give. The first two values are the table's ends.
make_job() {
    awk -v directory="$1" -v size=$((1 << $2)) -v count="$3" -v seed="$RANDOM" 'BEGIN {
        srand(seed)
        for (x = 0; x < size; x++) {
            f[x] = int(rand() * size) % size
            print f[x] > (directory "/table.txt")
        }
        for (i = 0; i < count; i++) {
            x = i < 2 ? i * (size - 1) : int(rand() * size) % size
            print x > (directory "/values.txt")
            print f[x] > (directory "/expected.txt")
        }
    }'
}

# Shows a command, by the last part of its program's name, and runs it.
show() {
    say "${1##*/} ${*:2}"
    "$@"
}

# main_job MMPM BITS COUNT: from keys to checked results, in the current directory.
main_job() {
    local mmpm=$1
    make_job . "$2" "$3"
    show "$mmpm" keygen --bits "$2" --secret secret.key --eval eval.key
    show "$mmpm" encrypt --secret secret.key -i values.txt -o values.ct
    show "$mmpm" bootstrap --eval eval.key --table table.txt -i values.ct -o results.ct
    show "$mmpm" decrypt --secret secret.key -i results.ct >results.txt
    diff expected.txt results.txt || die "the decrypted results differ from the table's entries"
}
