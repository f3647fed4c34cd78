# What every case in this folder can use. It starts in a folder with the tree t and the empty folder o.
unset VERSION_CONTROL SIMPLE_BACKUP_SUFFIX
mkdir -p o t/sub/deep t/empty
echo one >t/a; echo two >t/b.txt; echo three >t/sub/c.txt; echo four >t/sub/deep/d; seq 9000 >t/книга
chmod 750 t/b.txt; ln -s sub/c.txt t/link; ln t/a t/sub/hard
touch -h -d 2001-02-03 t/* t/sub/* t/sub/deep/d t

# needs PROGRAM...: skips the case if one is missing.
needs() { for program; do command -v "$program" >/dev/null || skip "no $program"; done; }
skip() { echo "$*" >&2; exit 77; }
needs_root() { [ "$(id -u)" = 0 ] || skip "not root"; }
needs_acls() { needs setfacl; setfacl -m u:1:r "$(mktemp -p .)" || skip "no ACLs here"; }
needs_xattrs() { needs setfattr; setfattr -n user.probe "$(mktemp -p .)" || skip "no extended attributes here"; }
needs_strace() { needs strace; strace -o /dev/null true || skip "cannot trace"; }
# status COMMAND...: prints its exit status. Its output goes to the files out and err.
status() { local code=0; "$@" >out 2>err || code=$?; echo $code; }
# exits STATUS COMMAND...
exits() { [ "$(status "${@:2}")" = "$1" ] || { echo "not exit $1: ${*:2}" >&2; cat err >&2; exit 1; }; }
# is TEXT EXPECTED
is() { [ "$1" = "$2" ] || { echo "'$1' is not '$2'" >&2; exit 1; }; }
# names ARCHIVE [FLAG...]: its members on one line, sorted, since the order is ucztar's own.
names() { ${TAR:-ucztar} -tf "$@" | sort | xargs -d '\n'; }
# stored FLAG...: the names that a new archive of t gets.
stored() { ${TAR:-ucztar} -cf stored "$@" t; names stored; }
# plain ARCHIVE: the tar inside it.
plain() { ucz -dcf <"$1"; }
# as_user COMMAND...: runs it without privileges.
as_user() {
    needs_root; needs setpriv; chmod 755 ..; mkdir -p .bin; cp -u "$(command -v ucztar)" .bin
    PATH=$PWD/.bin:$PATH setpriv --reuid 65534 --regid 65534 --clear-groups "$@"
}
# holes: makes t/holes, which is mostly holes.
holes() {
    for n in 0 1 2 3 4 5 9; do echo $n | dd of=t/holes bs=256K seek=$n status=none; done; truncate -s 3M t/holes
    touch -d 2001-02-03 t/holes; is_sparse t/holes || skip "the file system keeps no holes"
}
is_sparse() { [ $(($(stat -c '%b * %B' "$1"))) -lt 500000 ]; }
# survey DIR: names, types, modes, link counts, targets, owners, contents and files' times.
survey() (
    cd "$1"
    find . -mindepth 1 \( -type d -printf '%p/ %m\n' -o -type l -printf '%p -> %l\n' \
        -o -mmin -60 -printf '%p %y %m %n %U now\n' -o -printf '%p %y %m %n %U %TF\n' \) | sort
    find . -type f -exec cksum {} + | sort -k 3
)
