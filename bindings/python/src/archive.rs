//! The operations of `ucz.archive`.

use std::cell::RefCell;
use std::io::{self, Write};
use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};
use ucz::archive::{Archive, Kind, Member, Observer, ReadOptions};

use crate::error::Result;
use crate::file::{Buffer, File, to_bytes};
use crate::options::Options;

/// The fields of `ucz.archive._Request`.
#[derive(FromPyObject)]
pub(crate) struct Request {
    file: File,
    options: Py<Options>,
    names: Vec<Vec<u8>>,
    wildcards: bool,
    exclude: Vec<Vec<u8>>,
}

impl Request {
    fn run<T: Send>(
        self,
        py: Python<'_>,
        adjust: impl FnOnce(&mut ReadOptions),
        operation: impl FnOnce(Archive<'_>) -> ucz::Result<T> + Send,
    ) -> Result<T> {
        let (file, mut options) = (self.file, ReadOptions::default());
        options.compression = self.options.get().inner.clone();
        (options.names, options.wildcards, options.exclude) = (self.names, self.wildcards, self.exclude);
        adjust(&mut options);
        let open = || if file.can_seek() { Archive::new(file, &options) } else { Archive::from_pipe(file, &options) };
        Ok(py.detach(|| operation(open()))?)
    }
}

fn describe<'py>(py: Python<'py>, member: &Member) -> PyResult<Bound<'py, PyDict>> {
    let kind = match member.kind {
        Kind::File => "file",
        Kind::HardLink => "hardlink",
        Kind::Symlink => "symlink",
        Kind::CharDevice => "chardev",
        Kind::BlockDevice => "blockdev",
        Kind::Directory => "directory",
        Kind::Fifo => "fifo",
        _ => "other",
    };
    let fields = PyDict::new(py);
    let Member { name, link, user, group, mtime, .. } = member;
    for (field, bytes) in [("name", name), ("link", link), ("user", user), ("group", group)] {
        fields.set_item(field, to_bytes(py, bytes)?)?;
    }
    for (field, number) in [("mode", member.mode), ("uid", member.uid), ("gid", member.gid)] {
        fields.set_item(field, number)?;
    }
    fields.set_item("kind", kind)?;
    fields.set_item("size", member.size)?;
    fields.set_item("mtime_ns", i128::from(mtime.seconds()) * 1_000_000_000 + i128::from(mtime.nanoseconds()))?;
    Ok(fields)
}

#[pyfunction]
pub(crate) fn archive_list(py: Python<'_>, request: Request) -> Result<Vec<Bound<'_, PyDict>>> {
    let mut members: Vec<Member> = Vec::new();
    request.run(py, |_| (), |archive| archive.list(&mut members))?;
    Ok(members.iter().map(|member| describe(py, member)).collect::<PyResult<_>>()?)
}

#[pyfunction]
pub(crate) fn archive_test(py: Python<'_>, request: Request) -> Result<()> {
    request.run(py, |_| (), |archive| archive.test(&mut ()))
}

#[pyfunction]
pub(crate) fn archive_extract(
    py: Python<'_>,
    request: Request,
    directory: PathBuf,
    strip_components: usize,
    keep_old_files: bool,
) -> Result<()> {
    let adjust = |options: &mut ReadOptions| {
        (options.strip_components, options.keep_old_files) = (strip_components, keep_old_files);
    };
    request.run(py, adjust, |archive| archive.extract(directory, &mut ()))
}

/// The latest member's content, if it is a file. Of several with one name the last counts, as when extracting.
struct Latest<'a>(&'a RefCell<Option<Buffer>>);

impl Observer for Latest<'_> {
    fn member(&mut self, member: &Member) -> io::Result<()> {
        self.0.replace((member.kind == Kind::File).then(Buffer::default));
        Ok(())
    }
}

impl Write for Latest<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().get_or_insert_default().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[pyfunction]
pub(crate) fn archive_read(py: Python<'_>, request: Request) -> Result<Option<Bound<'_, PyBytes>>> {
    let read = |archive: Archive<'_>| {
        let latest = RefCell::default();
        archive.copy_to(&mut Latest(&latest), &mut Latest(&latest)).map(|()| latest.into_inner())
    };
    let content = request.run(py, |options| options.recursive = false, read)?;
    Ok(content.map(|content| to_bytes(py, &content.0)).transpose()?)
}
