//! Moving a reader's or a writer's work to a thread of its own, where one is allowed and the system grants it.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread::{self, JoinHandle};

use super::{CHUNK, Finish};
use crate::{Error, Options};

/// Chunks in flight: enough to ride out a run of tiny files, or one bzip2 block.
const DEPTH: usize = 16;

/// Runs `work` on `subject` in a new thread, or gives the subject back.
fn spawn<S: Send + 'static, T: Send + 'static>(
    subject: S,
    options: &Options,
    work: impl FnOnce(S) -> T + Send + 'static,
) -> Result<JoinHandle<Option<T>>, S> {
    if options.thread_count() == 1 {
        return Err(subject);
    }
    let (give, take) = mpsc::sync_channel(1);
    match thread::Builder::new().spawn(move || take.recv().ok().map(work)) {
        Ok(thread) => give.send(subject).map(|()| thread).map_err(|unsent| unsent.0),
        Err(_) => Err(subject),
    }
}

pub(super) fn read_ahead(reader: impl Read + Send + 'static, options: &Options) -> Box<dyn BufRead + Send> {
    let ((send, filled), (spent, spare)) = (mpsc::sync_channel(DEPTH), mpsc::sync_channel(DEPTH));
    let started = spawn(reader, options, move |mut reader| {
        loop {
            let mut chunk: Vec<u8> = spare.try_recv().unwrap_or_else(|_| vec![0; CHUNK]);
            if send.send(reader.read(&mut chunk).map(|len| (chunk, len))).is_err() {
                return;
            }
        }
    });
    match started {
        Ok(_) => Box::new(Ahead { filled, spent, chunk: Vec::new(), unread: 0..0 }),
        Err(reader) => Box::new(BufReader::with_capacity(CHUNK, reader)),
    }
}

/// The end and errors are results like any other: the thread reports them for as long as it is asked.
struct Ahead {
    filled: Receiver<io::Result<(Vec<u8>, usize)>>,
    spent: SyncSender<Vec<u8>>,
    chunk: Vec<u8>,
    unread: std::ops::Range<usize>,
}

impl BufRead for Ahead {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread.is_empty() {
            let (chunk, len) = self.filled.recv().map_err(|_| Error::already_failed())??;
            let used = std::mem::replace(&mut self.chunk, chunk);
            self.unread = 0..len;
            if !used.is_empty() {
                drop(self.spent.try_send(used));
            }
        }
        Ok(&self.chunk[self.unread.clone()])
    }

    fn consume(&mut self, len: usize) {
        self.unread.start = self.unread.end.min(self.unread.start + len);
    }
}

impl Read for Ahead {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(buf).inspect(|&len| self.consume(len))
    }
}

pub(super) fn write_behind(writer: Box<dyn Finish>, options: &Options) -> Box<dyn Finish> {
    let (send, chunks) = mpsc::sync_channel::<Option<Vec<u8>>>(DEPTH);
    let started = spawn(writer, options, move |mut writer| {
        while let Some(chunk) = chunks.recv().map_err(|_| Error::already_failed())? {
            writer.write_all(&chunk)?;
        }
        writer.finish()
    });
    started.map_or_else(|writer| writer, |thread| Box::new(Behind { send, thread: Some(thread) }))
}

struct Behind {
    /// `None` asks for the end of the stream.
    send: SyncSender<Option<Vec<u8>>>,
    thread: Option<JoinHandle<Option<io::Result<()>>>>,
}

impl Behind {
    fn outcome(&mut self) -> io::Result<()> {
        self.thread.take().and_then(|thread| thread.join().ok()?).ok_or_else(Error::already_failed)?
    }
}

impl Write for Behind {
    fn write(&mut self, buf: &[u8]) -> io::Result<usize> {
        let buf = &buf[..buf.len().min(CHUNK)];
        match self.send.send(Some(buf.to_vec())) {
            Ok(()) => Ok(buf.len()),
            Err(_) => self.outcome().and(Err(Error::already_failed().into())),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Finish for Behind {
    fn finish(mut self: Box<Self>) -> io::Result<()> {
        // If the thread has gone, its outcome says why.
        let _ = self.send.send(None);
        self.outcome()
    }
}
