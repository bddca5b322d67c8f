#!/bin/sh
# embed-sundials.sh OBJECT ARCHIVE...: links into adams.o what it needs of a SUNDIALS that was built with MPI.
#
# With a null communicator SUNDIALS calls nothing of MPI's, and only compares addresses. So each of MPI's names is
# bound to a function of adams.c, and then all names but that file's are made local, out of a real MPI's way.
set -eu
object=$1
shift
trap 'rm -f "$object.joined" "$object.bound"' EXIT
$LD -r -d "$object" "$@" -o "$object.joined"
names=$(nm -u "$object.joined" | awk '$NF ~ /^(P?MPI|ompi)_/ { print "--defsym=" $NF "=adams_version" }')
# shellcheck disable=SC2086 # a list of words
$LD -r $names "$object.joined" -o "$object.bound"
$OBJCOPY --wildcard --keep-global-symbol='adams_*' "$object.bound" "$object"
