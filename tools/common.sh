# shellcheck shell=bash
# What tools/run, tools/test and tools/lint share: packages and the build.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${FANFOLD_BUILD:-$root/build}

# Installs the packages of tools/packages that are missing, for the purposes given.
install_packages() {
    local package purpose installed missing=() sudo=()

    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian: install your system's equivalents of tools/packages." >&2
        return
    fi
    # What a package provides counts too: installing Debian's npm would remove another's Node.
    installed=$(dpkg-query -W -f '${db:Status-Abbrev}${Package},${Provides}\n' |
        sed -n 's/^ii //p' | tr , '\n' | awk '{print $1}')
    while read -r package purpose; do
        if [[ $package != \#* && -n $purpose && " $* " == *" $purpose "* ]] &&
            ! grep -qxF "$package" <<<"$installed"; then
            missing+=("$package")
        fi
    done <"$root/tools/packages"
    ((${#missing[@]})) || return 0

    echo "Installing missing packages: ${missing[*]}" >&2
    ((EUID == 0)) || sudo=(sudo)
    if ((EUID != 0)) && ! command -v sudo >/dev/null; then
        echo "There is no sudo. As root, run: $root/tools/install-packages ${missing[*]}" >&2
        return 1
    fi
    "${sudo[@]}" "$root/tools/install-packages" "${missing[@]}" >&2 </dev/null
}

# Runs a command, and shows what it printed only if it fails.
quietly() {
    local output

    output=$("$@" 2>&1 </dev/null) || {
        echo "$output" >&2
        return 1
    }
}

# Its arguments are options for a build folder that is new.
configure() {
    if [[ ! -f $build/build.ninja ]]; then
        quietly meson setup "$@" "$build" "$root"
    elif [[ /var/lib/dpkg/status -nt $build/build.ninja ]]; then
        # Test programs are left out of a build that was set up before their libraries came.
        quietly meson setup --reconfigure "$build" "$root"
    fi
}

compile() {
    [[ -x $build/tools/fanfold/fanfold ]] || echo "Building in $build ..." >&2
    quietly ninja -C "$build"
}
