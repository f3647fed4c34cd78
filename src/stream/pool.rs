//! Runs jobs on worker threads and gives their results in order.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

type Job = Box<dyn FnOnce() + Send>;

/// Threads start only once two jobs wait, or on [`Pool::start`]. Until then, and if the system refuses threads,
/// [`Pool::pop`] runs the job itself.
pub(crate) struct Pool<T> {
    threads: usize,
    started: usize,
    /// Dropping it ends the workers.
    submit: Sender<Job>,
    jobs: Arc<Mutex<Receiver<Job>>>,
    pending: VecDeque<Pending<T>>,
    weight: u64,
}

struct Pending<T> {
    /// The mutex is never contended: it makes the adapters `Sync`.
    result: Mutex<Receiver<T>>,
    weight: u64,
    /// Whether the job is done. Dropping it tells a worker not to begin.
    done: Arc<AtomicBool>,
}

impl<T: Send + 'static> Pool<T> {
    pub(crate) fn new(threads: usize) -> Self {
        let (submit, jobs) = mpsc::channel();
        Self { threads, started: 0, submit, jobs: Arc::new(Mutex::new(jobs)), pending: VecDeque::new(), weight: 0 }
    }

    pub(crate) fn threads(&self) -> usize {
        self.threads
    }

    /// How many results are still to be taken.
    pub(crate) fn len(&self) -> usize {
        self.pending.len()
    }

    /// The sum of their weights.
    pub(super) fn weight(&self) -> u64 {
        self.weight
    }

    pub(crate) fn push(&mut self, weight: u64, job: impl FnOnce() -> T + Send + 'static) {
        let (answer, result) = mpsc::sync_channel(1);
        let done = Arc::new(AtomicBool::new(false));
        let wanted = Arc::downgrade(&done);
        let job = move || {
            if let Some(done) = wanted.upgrade() {
                let _ = answer.send(job());
                done.store(true, Ordering::Release);
            }
        };
        self.submit.send(Box::new(job)).expect("the pool holds the receiver");
        self.pending.push_back(Pending { result: Mutex::new(result), weight, done });
        self.weight += weight;
        if self.pending.len() > 1 {
            self.start();
        }
    }

    /// Starts a worker for each waiting job, as far as the thread count allows.
    pub(super) fn start(&mut self) {
        while self.threads > 1 && self.started < self.threads.min(self.pending.len()) {
            let jobs = Arc::clone(&self.jobs);
            let work = move || {
                while let Some(job) = next_job(&jobs) {
                    job();
                }
            };
            match thread::Builder::new().name("ucz worker".into()).spawn(work) {
                Ok(_) => self.started += 1,
                Err(_) => self.threads = self.started.max(1),
            }
        }
    }

    /// Whether the oldest result is there. Asking sets the workers to it.
    pub(super) fn has_result(&mut self) -> bool {
        self.start();
        self.pending.front().is_some_and(|oldest| oldest.done.load(Ordering::Acquire))
    }

    /// Waits for the oldest result.
    pub(crate) fn pop(&mut self) -> Option<T> {
        let Pending { result, weight, done } = self.pending.pop_front()?;
        self.weight -= weight;
        let result = result.into_inner().unwrap_or_else(PoisonError::into_inner);
        // Jobs that `clear` gave up come first, and do nothing.
        while self.started == 0 && !done.load(Ordering::Acquire) {
            next_job(&self.jobs)?();
        }
        Some(result.recv().expect("a worker panicked"))
    }

    /// Gives up every result that is still to be taken.
    pub(super) fn clear(&mut self) {
        self.pending.clear();
        self.weight = 0;
    }
}

fn next_job(jobs: &Mutex<Receiver<Job>>) -> Option<Job> {
    jobs.lock().unwrap_or_else(PoisonError::into_inner).recv().ok()
}
