# shellcheck shell=sh
# For configure.sh: building small trial programs, and keeping what goes wrong with them.
scratch=$(mktemp -d) || exit 1
trap 'rm -rf "$scratch"' EXIT
log=$BUILD/configure.log
: >"$log"
missing=

# lack WHAT: notes something that the build cannot do without.
lack() {
    missing="$missing
  $1"
}

# The line that best says why the last trial failed, indented for `lack`.
cause() {
    printf '\n      %s' "$(grep -m 1 -i -E 'cannot find|undefined reference|not found|no such|error' "$scratch/errors" ||
        head -n 1 "$scratch/errors")" | sed "s|$scratch/||g"
}

# logged COMMAND...: runs it in the log, and keeps its output for `cause`.
logged() {
    echo "+ $*" >>"$log"
    "$@" >"$scratch/errors" 2>&1 </dev/null
    status=$?
    cat "$scratch/errors" >>"$log"
    return $status
}

# builds COMPILER FLAGS LIBRARIES PREAMBLE STATEMENTS: in two steps and in the order of the real build.
# shellcheck disable=SC2086 # these are lists of words
builds() {
    printf '%b\nint main(void) { %s; return 0; }\n' "$4" "$5" >"$scratch/probe.c"
    cat "$scratch/probe.c" >>"$log"
    logged $1 $2 $CPPFLAGS -c "$scratch/probe.c" -o "$scratch/probe.o" &&
        logged $1 $LDFLAGS "$scratch/probe.o" $3 -o "$scratch/probe"
}

# Runs the last trial program. One that hangs, as MPI may on a login node, counts as failed.
runs() {
    logged timeout -k 2 20 "$scratch/probe"
}

# library_file PREFIX NAME SUFFIX...: prints the path of libNAME under the prefix.
library_file() {
    root=$1 stem=$2
    shift 2
    for suffix; do
        for file in "$root/lib64/lib$stem.$suffix" "$root/lib/lib$stem.$suffix" "$root"/lib/*-linux-*/"lib$stem.$suffix"; do
            if [ -f "$file" ]; then echo "$file" && return; fi
        done
    done
    return 1
}

# under VARIABLE PREFIX HEADER LIBRARY...: sets cflags and libs. Without a prefix the compiler searches.
#
# A prefix must win over all that modules put into the environment. So its headers come by -I, since CPATH
# precedes -isystem; its libraries by their paths; and at run time by RPATH, which precedes LD_LIBRARY_PATH.
# The first library must be there. The others may come from elsewhere.
under() {
    variable=$1 prefix=$2 header=$3
    shift 3
    cflags='' libs=''
    if [ -n "$prefix" ]; then
        case $prefix in
        *[[:space:]]*) lack "a $variable without spaces, which make cannot pass on: '$prefix'" && return 1 ;;
        /*) ;;
        *) prefix=$PWD/$prefix ;;
        esac
        absent=
        library_file "$prefix" "$1" so a >/dev/null || absent="lib/lib$1.so or .a"
        [ -f "$prefix/include/$header" ] || absent=include/$header
        if [ -n "$absent" ]; then
            lack "a right $variable: $prefix has no $absent (with $variable= the compiler searches)"
            return 1
        fi
        cflags="$cflags -I$prefix/include"
    fi
    for name; do
        if [ -n "$prefix" ] && file=$(library_file "$prefix" "$name" so a); then
            libs="$libs $file -Wl,--disable-new-dtags,-rpath,${file%/*}"
        else
            libs="$libs -l$name"
        fi
    done
}
