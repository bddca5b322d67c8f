#!/bin/sh
# pkg-config.sh PREFIX VERSION STATIC_LIBRARIES: prints drift.pc.
set -eu
case $1 in
/*) prefix=$1 ;;
*) prefix=$PWD/$1 ;;
esac
cat <<END
prefix=$(printf '%s' "$prefix" | sed 's/[[:space:]#"'\''\\]/\\&/g')

Name: drift
Description: Drift of fluid particles as cylinders pass through an ideal fluid
Version: $2
Cflags: -I\${prefix}/include
Libs: -L\${prefix}/lib -Wl,-rpath,\${prefix}/lib -ldrift
Libs.private: $3
END
