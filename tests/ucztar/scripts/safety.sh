## A directory that cannot be read to its end is an error, and is no dump's licence to delete.
needs_strace; mkdir t/crowded; (cd t/crowded; seq -f file-%05g 1500 | xargs touch)
exits 2 strace -fo trace -P "$(pwd -P)/t/crowded" -e inject=getdents64:error=EIO:when=2+ ucztar -1 -g state -cf a t; grep -q crowded err
mkdir -p o/t/crowded; touch o/t/crowded/kept; ucztar -xGf a -C o; test -e o/t/crowded/kept
ucztar -1 -g state -cf a t; is "$(ucztar -tf a | grep -c file-)" 1500

## A file is replaced by a plain rename, which file systems make safe against a crash.
needs_strace; ucztar -cf a t/b.txt; strace -fo trace -e trace=/^rename ucztar -xf a; grep -q rename trace; is "$(grep -c EXCHANGE trace)" 0

## A mount without hard links or modes still takes files.
needs_strace; holes; ucztar -1 --block-size 4K --sort=name -cSf a t/holes t/книга t/empty
exits 0 strace -fo trace -e inject=/^link:error=EPERM -e inject=/chmod:error=ENOSYS ucztar -xof a -C o --no-same-permissions
cmp t/книга o/t/книга; cmp t/holes o/t/holes; is_sparse o/t/holes; grep -q 'cannot set the mode' err

## Few descriptors are enough for a deep tree, and the work grows with its depth.
needs_strace
for depth in 40 120; do
    path=d$depth; for n in $(seq $depth); do path+=/d; dirs[n]=$path; done; mkdir -p $path; touch "${dirs[@]/%//f}"
    (ulimit -n 14; ucztar -1 -cf a d$depth; strace -fo trace ucztar -xf a -C o); diff -r d$depth o/d$depth
    calls[depth]=$(grep -vc resumed trace)
done
test ${calls[120]} -le $((3 * calls[40]))

## An archived ACL that is not restored gives nobody more.
needs_acls; chmod 600 t/b.txt; setfacl -m u:1:rw t/b.txt; setfacl -m u:1:- t/книга
for flag in --acls --xattrs; do ucztar $flag -cf a t; ucztar -xpf a -C o; is "$(stat -c %a o/t/{b.txt,книга} | xargs)" '600 600'; done

## A writable archive in a directory that is not is rewritten, changed and verified.
mkdir spool; echo old >spool/a; chown 65534 spool/a 2>/dev/null || :; chmod -R a+rX t
as_user ucztar -cWf spool/a t/a; as_user ucztar -rWf spool/a t/b.txt; as_user ucztar --delete -f spool/a t/a
is "$(ucztar -xOf spool/a)" two

## BusyBox reads pax headers.
needs busybox; touch t/$(printf 'n%.0s' $(seq 120)); ucztar -c -V label t | ucz -d | busybox tar -x -C o; diff -r t o/t

## Extreme times are stored and listed.
for time in 9223372036854775807 -9223372036854775808 8210266876799 253402300800; do
    for format in pax gnu; do ucztar -c -H $format --mtime=@$time t/a | TZ=Asia/Tokyo ucztar -tv --full-time | grep -q t/a; done
done

## Edited names stay inside the target.
ucztar -cf a t/a t/sub/hard t/link; mkdir o/in
exits 2 ucztar -xf a -C o/in --transform 's,^t,..,'; exits 0 ucztar -xf a -C o/in --transform "s,^t,$PWD/o,"
exits 2 ucztar -xf a -C o/in --transform 's,^t/a,../../t/a,RSh'; is "$(ls o)" in; is "$(stat -c %h t/a)" 2

## Each flag lifts its own rule and no other.
mkdir outside; ln -s ../outside link; tar -cf a link; tar -rf a --transform 's,^t,link,' t/b.txt; tar -cPf up --transform 's,^t,../outside,' t/b.txt
for flag in -P --overwrite --keep-directory-symlink -U; do rm -f o/link; exits 2 ucztar -xf a -C o $flag; done
for flag in --overwrite --keep-directory-symlink -G; do exits 2 ucztar -xf up -C o $flag; done
tar -rf a --transform 's,^t,old,' t/b.txt; rm o/link; ln -s link o/old; exits 2 ucztar -xf a -C o --keep-directory-symlink
is "$(ls outside)" ''

## A list of members cannot change the directory unasked.
ucztar -cf a t; printf '%s\n' -Co t/b.txt >list; exits 2 ucztar -xf a -T list; is "$(ls o)" ''
ucztar -xf a --no-verbatim-files-from -T list; test -f o/t/b.txt

## Directories that swap their names are restored, whoever dumped them.
for dumper in tar ucztar; do
    rm -rf state o/t; $dumper -g state -cf 0 t; mv t/sub t/x; mv t/empty t/sub; mv t/x t/empty; $dumper -g state -cf 1 t
    ucztar -xGf 0 -C o; ucztar -xGf 1 -C o; diff -r --no-dereference t o/t
done

## A restore deletes nothing outside the target.
ucztar -g state -cf a t; mkdir -p o/t outside; touch outside/f; ln -s ../../outside o/t/sub; ln -s ../../outside o/t/stale
ucztar -xGf a -C o; test -e outside/f -a ! -L o/t/stale; diff -r t o/t

## A file that was not stored is not removed, and is in the next dump.
chmod 0 t/b.txt; chown -R 65534 . 2>/dev/null || :
exits 2 as_user ucztar -g state -cf a t; chmod 644 t/b.txt; as_user ucztar -g state -cf a t; is "$(names a | grep -c b.txt)" 1
chmod 0 t/b.txt; exits 2 as_user ucztar --remove-files -cf a t; is "$(find t | xargs)" 't t/b.txt'

## Nothing is removed, and no snapshot moves on, unless the archive was written.
exits 2 ucztar --remove-files -g state -cf /dev/full t; exits 2 ucztar --remove-files -I false -cf a t; test -f t/a -a ! -e state -a ! -e a
exits 1 ucztar --remove-files --sort=name -acf a.tar --checkpoint=1 --checkpoint-action=exec='echo more >>t/b.txt' t/b.txt t/книга
test -f t/b.txt -a ! -e t/книга
echo text >state; exits 2 ucztar -g state -cf a t; is "$(cat state)" text

## A name that promises another format is warned of.
exits 0 ucztar -cf a.tar.gz t; grep -q gzip err; exits 0 ucztar -cf a.tar.ucz t; test ! -s err; ucztar -caf b.ucz t; cmp b.ucz a.tar.ucz

## A compressor's level comes from a flag, or else from its own variable.
ucztar -1 -czf a t; GZIP=-1n ucztar -czf b t; cmp a b; GZIP=-9 ucztar -1 -czf b t; cmp a b; ucztar -czf b t; exits 1 cmp a b

## Only --test minds a missing end marker.
tar -cf - t/a | head -c 1024 | ucz >a; exits 0 ucztar -xf a -C o; test ! -s err; exits 2 ucztar --test -f a

## What the first release took still means the same.
is "$(ucztar -V)" "$(ucztar --version)"; ucztar -cf=a t t/sub --no-recursion; is "$(names a)" 't/ t/sub/'
ucztar -cof a t --exclude sub; is "$(names a '*.txt' --wildcards)" t/b.txt; ucztar --tes -f a
touch -- -v 'a\n'; printf '%s\n' -v 'a\n' | ucztar -cf a -T -; is "$(names a)" '-v a\\n'
exits 2 ucztar -13 -cf a t; exits 2 ucztar -cf a t -V

## Archives that were changed pass their test, and keep their index.
holes; ucztar -cSf a -V label --posix --pax-option=comment=x t; ucztar -czf b -C t sub; ucztar -Af a b; ucztar --delete -f a t/книга t/sub
ucztar -uf a t; exits 0 ucztar --test -f a; test ! -s err; is "$(ucztar -tf a | head -n 1)" label; cmp <(ucztar -tvf a) <(cat a | ucztar -tv)
ucztar -xf a -C o; diff -r t o/t

## Reading can start at a member, as GNU tar's manual says.
ucztar -cf a --sort=name t; is "$(names a -K t/sub/deep/d)" 't/sub/deep/d t/sub/hard t/книга'; exits 2 ucztar -tf a -K none
