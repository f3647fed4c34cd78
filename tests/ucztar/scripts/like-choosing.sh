## Exclusions follow the switches before them.
stored --exclude='*.txt' --exclude=t/sub/deep --exclude='[[:lower:]]'
stored --anchored --exclude=sub --exclude=t/a --no-anchored --exclude=deep
stored --no-wildcards --exclude='*.txt' --wildcards --ignore-case --exclude='LIN?' --exclude=КНИГА
stored --no-wildcards-match-slash --exclude='t/*.txt' --exclude='sub/*'
printf 'a\r\n\nc.txt  \n*e?p' >list; stored -X list
$TAR -cf a --exclude=./sub --exclude='./*.txt' -C t .; names a

## The usual litter is left out.
mkdir t/.git t/CVS t/.github; touch t/.git/HEAD t/.gitattributes t/x.git t/a~ 't/#a#' t/.#a t/#a
stored --exclude-vcs; stored --exclude-backups

## Tags leave out a directory's contents, or more.
echo 'Signature: 8a477f597d28d172789f06886806bc55' >t/sub/CACHEDIR.TAG; touch t/empty/{CACHEDIR.TAG,.skip,x}
for kind in '' -under -all; do stored --exclude-caches$kind; stored --exclude-tag$kind=.skip; done

## Ignore files count from their directory down.
printf '# c\n*.txt\ndeep/\n' >t/sub/.gitignore; printf 'syntax: glob\nlink\nsyntax: regexp\n^[d]$\n' >t/.hgignore
stored --exclude-vcs-ignores
echo 'hard' >t/.mine; stored --exclude-ignore=.mine; stored --exclude-ignore-recursive=.mine

## Recursion applies to the names after it.
$TAR -cf a t/sub/deep --no-recursion t t/sub; names a
$TAR -cf a --no-recursion t --recursion t/sub; names a; names a --no-recursion t/sub

## Lists hold names, escapes and flags.
touch t/-v t/$'new\nline' 't/back\slash'
printf '%s\n' -Ct a '--directory sub' c.txt '--no-recursion' deep '-C ..' 'new\nline' --add-file=-v >list
$TAR -cf a -T list; names a
printf '%s\n' -v 'back\slash' | $TAR -cf a -C t --verbatim-files-from -T -; names a
printf '%s\0' -v $'new\nline' | $TAR -cf a -C t --null -T -; names a
$TAR -cf a t; $TAR -tf a | grep -e line -e slash | $TAR -xf a -C o -T -
$TAR -cf a -T /dev/null; names a

## Members are matched as the switches say.
$TAR -cf a -C t .
names a --wildcards '*/b.txt' './s*/d*'; names a --no-anchored c.txt deep; names a --ignore-case ./B.TXT
names a --wildcards --no-wildcards-match-slash './*.txt'; names a --exclude='*.txt' ./sub

## One occurrence is taken, or deleted.
echo 1 >f; $TAR -cf a f t/a; for n in 2 3; do echo $n >f; $TAR -rf a f; done
$TAR -xOf a --occurrence f; $TAR -xOf a --occurrence=2 f; status $TAR -xOf a --occurrence=4 f
$TAR --delete --occurrence=2 -f a f; $TAR -xOf a f

## Only what is newer is stored, or extracted.
touch -d 2010-01-01 t/b.txt stamp; stored --newer-mtime='2005-01-01 10:00'; stored --newer-mtime=./stamp
stored --newer=2005-01-01; stored -N tomorrow; stored --one-file-system
$TAR -cf a t; $TAR -xf a -C o --newer-mtime=2005-01-01

## Names are edited on the way in.
$TAR -cf a --transform 's,^t,pkg-1.0,' --transform 's/sub/part/' --sort=name t; names a; $TAR -xf a -C o
$TAR -cvf a --sort=name --xform 's,^,p/,S' t/a t/link t/sub/hard
$TAR -cvf a --sort=name --xform 's,^,p/,S' --show-stored-names t/a t/link t/sub/hard; $TAR -xf a -C o

## Names are edited on the way out.
tar -cf a --sort=name ./t
$TAR -xvf a -C o --transform 's/\.txt$/.md/;s,sub,x/y,' --strip-components=2
$TAR -tf a --transform 's/[a-d]/\U&/g' --show-transformed-names --strip-components 1

## One top level gathers loose members.
rm t/a; tar -czf t.tar.gz t; tar -czf loose.tgz -C t ./sub b.txt; cd o
$TAR -xf ../t.tar.gz --one-top-level; $TAR -xf ../loose.tgz --one-top-level; $TAR -xf ../t.tar.gz --one-top-level=x/y

## Absolute names and .. stay with -P.
mkdir o/work; mv t o; (cd o/work; $TAR -cPf ../../a ../t/sub "${PWD%/*}/t/b.txt"); names a -P | sed "s|$PWD||"
rm -r o/t; $TAR -xPf a -C o/work
