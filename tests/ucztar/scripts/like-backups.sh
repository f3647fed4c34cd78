## Archives are updated, joined and cut down, plain ones too.
for create in "$TAR" tar; do
    echo one >t/b.txt; touch -d 2001-02-03 t/b.txt; rm -f t/new; $create -cf a t; $TAR -uf a t; names a
    echo changed >t/b.txt; touch t/new; touch -d '2002-01-01 0:0:0.5' t/b.txt t/new; $TAR -uf a t; $TAR -uf a t; names a
    $create -cf b -C t sub/deep; $TAR -Af a b; $TAR --delete -f a --wildcards '*/c.*' t/empty; names a
    status $TAR --delete -f a t/none; $TAR --delete t/b.txt <a | $TAR -t | sort; $TAR -xf a -C o
done
$TAR -czf z t; status $TAR -rf z t; status $TAR -uzf z t; status $TAR --delete -f z t/a; names z

## Each program restores the other's dumps, and goes on from its snapshots.
change() { case $1 in
    1) echo new >t/new; rm t/b.txt; chmod 600 t/книга; mv t/sub/deep t/moved; mkdir t/fresh; touch t/fresh/f ;;
    2) rm -r t/fresh t/link; echo file >t/fresh; mkdir t/link; mv t/sub t/empty/sub; mv t/moved t/empty/sub/back ;;
esac; }
dumper=($TAR tar $TAR)
for n in 0 1 2; do change $n; sleep 0.02; ${dumper[n]} -g state -cf $n t; sleep 0.02; names $n; done
mkdir gnu; for n in 0 1 2; do $TAR -g /dev/null -xf $n -C o; plain $n | (cd gnu; tar -Gx); done
diff -r --no-dereference t o/t; diff -r --no-dereference t gnu/t

## A dump in gzip lists what its directories hold, and spares what is excluded.
sleep 0.02; $TAR -czg state -f 0 --exclude=b.txt t; sleep 0.02; rm t/книга; $TAR -czg state -f 1 --exclude=b.txt t
$TAR -tvvGf 1; $TAR -xGf 0 -C o; touch o/t/{b.txt,stray}; $TAR -xGf 1 -C o; $TAR -xf 0 -C o t/книга; $TAR -xf 1 -C o
$TAR -cg state --level=0 -f 2 t; names 2

## Files that cannot be read are only warned of, or not even that.
status $TAR --ignore-failed-read -cf a t/a none; grep -c none err
status $TAR --ignore-failed-read --warning=no-failed-read -cf a none; cat err; names a

## What is stored is removed.
mv t o; cp -a o/t o/u; $TAR --remove-files -cf a -C o/t .; names a; status $TAR --remove-files --exclude=d -czf a -C o u/sub

## Access times stay.
for method in '' =system; do touch -a -d 2000-01-01 t/книга t/sub; $TAR --atime-preserve$method -cf a t; stat -c %X t/книга t/sub; done

## An archive is verified, backed up, and checked for links.
$TAR -cWf a t; $TAR --backup -clf a t/a 2>err; wc -l <err; names a~; $TAR -clf a t 2>&1
