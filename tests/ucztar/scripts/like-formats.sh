## A plain tar has the very bytes that GNU tar writes.
long=$(printf 'n%.0s' $(seq 70)); mkdir -p t/$long/$long; echo x >t/$long/$long/f; ln -s $long/$long/f t/far; mkfifo t/fifo
touch -d 1960-01-01 t/old; fixed='--sort=name --mtime=@1000000000 --clamp-mtime'
for flags in '' '--owner=0 --group=0 -b 1' '--numeric-owner --owner=3000000 --record-size=4K' '-h' --hard-dereference; do
    $TAR -caf a.tar $fixed $flags t; cksum <a.tar
done
$TAR -cavf a.tar $fixed t/sub t/sub/c.txt t/sub ../${PWD##*/}/t/sub/deep; cksum <a.tar; $TAR -xf a.tar -C o t/sub
for format in ustar v7; do $TAR -caf a.tar $fixed -H $format t/sub t/link; tar -tvf a.tar; done
$TAR -caf a.tar $fixed -H ustar t/$long; cksum <a.tar

## What an old format cannot hold is an error, and the rest is stored.
touch t/$(printf 'n%.0s' $(seq 120)); for format in ustar v7; do status $TAR -cf a --format=$format t; names a; done

## Each compressor is written for real, and known by content.
needs xz bzip2 zstd
for pair in z:gzip J:xz j:bzip2 -zstd:zstd; do
    $TAR -c -${pair%:*} -f a t; ${pair#*:} -d <a | tar -t | sort | cksum; names a; $TAR -t -${pair%:*} <a | wc -l
done
for suffix in tar tgz tar.xz tbz2 tzst other; do $TAR -caf a.$suffix t/a; od -An -tx1 -N2 a.$suffix; done
$TAR -I 'base64 -w 60' -cf a t; $TAR --use-compress-program base64 -xf a -C o; status $TAR -I false -tf a

## Damage to the compression is an error.
tar -czf a t; head -c -6 a >cut; status $TAR -tf cut; printf 'XXXX' | dd of=a bs=1 seek=$(($(wc -c <a) - 8)) conv=notrunc status=none
status $TAR -tf a; : >empty.tar; status $TAR -tf empty.tar; gzip <empty.tar >a; status $TAR -tf a

## After a bad header the next is found.
tar -cf a t/a t/книга t/b.txt; printf X | dd of=a bs=1 seek=1030 conv=notrunc status=none; status $TAR -tf a; cat out

## A tar may lack its end marker, but not a part of a member.
tar -cf whole t/a t/книга; head -c 1024 whole >a; names a; $TAR -rf a t/b.txt; names a
head -c 30000 whole >a; status $TAR -tf a; cat out; cat whole whole | $TAR -ti

## Owners and modes are replaced.
printf '+%s web:77 # all\n' $(id -u) >users; printf '+%s +0\n' $(id -g) >groups
$TAR -cf a --sort=name --owner-map users --group=staff:50 --mode=go-rx,u+s t/sub; plain a | tar -tv
$TAR -czf a --sort=name --group-map groups --mode=a=rX --mtime='Tue, 10 Nov 2009 23:00:00 +0100' t/sub; tar -tvf a

## Pax records are set and deleted.
$TAR -cf a --sort=name --posix --pax-option='exthdr.name=%d/PaxHeaders/%f,delete=atime,comment:=hi' t/sub
plain a | grep -ao 't/[a-z/]*PaxHeaders/[a-z.]*'; plain a | grep -ac comment=hi
$TAR -cf a --sort=name --pax-option='uname:=ann,gname=all,mtime:={2011-01-01}' t/sub; $TAR -tvf a | cut -d ' ' -f 2
$TAR -tvf a --pax-option=uname:=bob | awk '{print $2, $4}'

## A label is stored, listed and required.
for format in gnu pax; do
    $TAR -cf a -H $format -V 'day 1' t/a; $TAR -tf a; $TAR --test-label -f a; plain a | tar --test-label
    status $TAR --test-label -f a 'day 1'; status $TAR --test-label -f a other
    status $TAR -xf a -C o --label='day *'; status $TAR -tf a -V night; status $TAR -rf a -V night t/b.txt
done

## Holes are left out in every format.
holes
for flags in '-S' '-S -H gnu' '-S --posix' --sparse-version={0.0,0.1}' -H pax' --hole-detection=raw; do
    $TAR $flags -cf a t/holes t/a; [ $(plain a | wc -c) -lt 100000 ]
    $TAR -xf a -C o; is_sparse o/t/holes; cmp t/holes o/t/holes; plain a | tar -xO t/holes | cmp - t/holes; names a
done

## Extended attributes are stored and restored as the patterns say.
needs_xattrs; setfattr -n 'user.a=%' -v 0x00ff0a t/b.txt; setfattr -n user.skip t/b.txt; setfattr -n user.d -v 1 t/sub; chmod 444 t/b.txt
$TAR --xattrs --xattrs-exclude='*.skip' -cf a t; mkdir o/{ours,gnu,some,none}
$TAR --xattrs -xf a -C o/ours; plain a | tar --xattrs -x -C o/gnu; $TAR --xattrs-include='user.d' -xf a -C o/some; $TAR -xf a -C o/none
getfattr -d -e hex o/*/t/{b.txt,sub}; $TAR --xattrs -tvvf a t/b.txt

## ACLs are stored and restored, and inherited ones go.
needs_acls; setfacl -m u:1234:rw,g:0:r t/b.txt; setfacl -d -m g:4321:rx t/empty; mkdir o/{ours,gnu,raw}; setfacl -d -m u:7:r o/ours
$TAR --acls --selinux -cf a t; $TAR --acls -xf a -C o/ours; plain a | tar --acls -x -C o/gnu; $TAR --acls -tvvf a t/b.txt
$TAR --xattrs -cf a t; $TAR --xattrs --xattrs-include='*' -xf a -C o/raw; getfacl -n o/*/t/{b.txt,empty,книга}

## Listings have the same columns and quotes.
touch -d '2001-02-03 4:5:6.25' t/{'a b',"it's",$'n\nl','q"\x',$'\xff',}; tar -cf a --sort=name t; tar -cf p --sort=name --posix t
$TAR -tvf a --numeric-owner; $TAR -tvf p --full-time; TZ=Asia/Tokyo $TAR -tf a --utc t/a; $TAR -tRf a; $TAR -tRf p
for style in literal shell shell-always shell-escape shell-escape-always c c-maybe locale; do $TAR -tf a --quoting-style=$style; done
$TAR -tf a --quote-chars=' k' --index-file=index; cat index

## Flags come in the old style, cut short, and from the environment.
$TAR czfC a t b.txt; $TAR tzf a; $TAR cfb a 1 t/a; $TAR --cr --file a --excl-vcs t 2>/dev/null || echo refused
$TAR --cre --gz --file a --exclude-b --num t/a; $TAR --list --gun -fa
TAR_OPTIONS="--exclude='*.txt' -J" $TAR -czf a t; gzip -t a; names a
$TAR --force-local -B -n --no-seek --restrict --delay-directory-restore -b 64 -xsf a -C o

## Checkpoints and totals count the tar.
$TAR -caf a.tar --checkpoint=2 --checkpoint-action=exec='echo $TAR_CHECKPOINT $TAR_SUBCOMMAND $TAR_ARCHIVE' t
cat a.tar | $TAR -t --checkpoint=2 --checkpoint-action=echo='%s #%u' 2>&1 >/dev/null | cut -d : -f 2
$TAR -caf a.tar --totals=USR1 --checkpoint=4 --checkpoint-action=exec='kill -USR1 $PPID' t 2>&1 | grep -c '^Total bytes written'
$TAR -xf a.tar -C o --checkpoint=.1; $TAR -czf a --totals t 2>&1 | cut -d '(' -f 1; $TAR -tf a --totals t/a 2>&1 | cut -d '(' -f 1
