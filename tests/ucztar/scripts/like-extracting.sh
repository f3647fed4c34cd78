## Each policy treats the files that are there in its own way.
$TAR -cf a t
for policy in overwrite skip-old-files keep-newer-files no-overwrite-dir backup backup=numbered suffix=.old; do
    at=o/$policy; mkdir -p $at/t/sub; chmod 700 $at/t/sub; echo 'a longer text' | tee $at/t/b.txt $at/t/книга >$at/t/sub/c.txt
    ln $at/t/b.txt $at/other; touch -d 1999-01-01 $at/t/книга; [ $policy != keep-newer-files ] || rm -r $at/t/sub
    $TAR -xf a -C $at --$policy t/b.txt t/книга t/sub/c.txt t/empty 2>/dev/null
done
$TAR -xf a -C o/no-overwrite-dir --no-overwrite-dir; $TAR -xf a -C o/skip-old-files --skip-old-files
$TAR -xf a -C o/backup=numbered --backup t/b.txt; $TAR -xUf a -C o/backup t/b.txt

## Overwriting replaces a symlink, and does not write through it.
$TAR -cf a t/b.txt; mkdir o/t; echo mine >o/mine; ln -s ../mine o/t/b.txt; $TAR --overwrite -xf a -C o

## Whole hierarchies are replaced.
$TAR -cf a t; mkdir -p o/t/sub/stale/x o/t/b.txt/x o/other; touch o/t/stale o/t/sub/deep; $TAR --recursive-unlink -xf a -C o

## Symlinks to directories stay.
$TAR -cf a t; mkdir -p o/t o/real/far; ln -s ../real o/t/sub; ln -s "$PWD/o/real/far" o/real/deep; ln -s none o/t/empty
$TAR --keep-directory-symlink -xf a -C o; rm o/real/deep

## Times are left to the clock, and owners to the user.
$TAR -cf a --owner=7 t; $TAR -xmof a -C o

## A command gets each file and its facts.
touch 't/$(touch x);'; tar -cf a --sort=name t
$TAR -xf a --to-command='echo "$TAR_FILENAME $TAR_REALNAME $TAR_SIZE $TAR_MODE $TAR_FILETYPE $TAR_UNAME $TAR_FORMAT"; cksum' --strip=1
$TAR -xf a --to-command='echo $TAR_MTIME' t/книга; status $TAR -xf a --to-command='exit 3'
status $TAR -xf a --to-command=false --ignore-command-error; [ ! -e x ]

## Questions are asked.
printf 'n\ny\n' | $TAR -cwf a --sort=name t/b.txt t/книга &>/dev/null; names a; echo n | $TAR -xwf a -C o &>/dev/null

## Owners and modes are exact whatever the umask and the parent's group.
needs_root; chmod 664 t/книга; chmod 604 t/sub/c.txt; $TAR -cf a t; mkdir o/team; chgrp 7 o/team; chmod g+s o/team
(umask 027; $TAR -xf a -C o); $TAR -xf a -C o/team; find o -printf '%p %G\n' | sort

## Directories keep set-group-ID for root, and users' files obey a default ACL.
needs_root; needs_acls; chmod 2775 t/sub; chmod g+w t/книга; mkfifo t/fifo; tar -cf a t; mkdir o/{root,user,part}
$TAR -xf a -C o/root; setfacl -d -m u:1:rwx,o::- o/user o/part; chown 65534 o/user o/part
as_user $TAR -xf a -C o/user; as_user $TAR -xf a -C o/part t/sub/deep/d; find o | sort | xargs getfacl -n
