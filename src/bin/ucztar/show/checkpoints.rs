//! Counting the tar's bytes, for `--checkpoint` and `--totals`.

use std::fmt::Write as _;
use std::fs::File;
use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use ucz::archive::flags::Meter;
use ucz::cli::{self, Standard, say};

use crate::command::Shell;
use crate::settings::{Operation, Settings};
use crate::values;

const DEFAULT_INTERVAL: u64 = 10;

/// How often a wait looks whether its signal has come.
const POLL: Duration = Duration::from_millis(20);

#[derive(Clone)]
enum Action {
    Echo(Option<String>),
    Dot,
    Terminal(String),
    Totals,
    Sleep(u64),
    Wait(&'static AtomicBool),
    Run(Vec<u8>),
}

/// The flags.
#[derive(Clone, Default)]
pub struct Checkpoints {
    totals: bool,
    /// Each is set by a signal that asks for the totals so far.
    signals: Vec<&'static AtomicBool>,
    /// In records.
    interval: Option<u64>,
    actions: Vec<Action>,
}

impl Checkpoints {
    pub fn add_totals(&mut self, signal: &[u8]) -> Result<(), String> {
        match values::text(signal)? {
            "" => self.totals = true,
            name => self.signals.push(cli::take_over_signal(name)?),
        }
        Ok(())
    }

    /// A dot before the number asks for dots.
    pub fn set_interval(&mut self, value: &[u8]) -> Result<(), String> {
        self.actions.extend(value.starts_with(b".").then_some(Action::Dot));
        self.interval = Some(values::count(value.strip_prefix(b".").unwrap_or(value), DEFAULT_INTERVAL)?);
        Ok(())
    }

    pub fn add_action(&mut self, value: &[u8]) -> Result<(), String> {
        let mut parts = value.splitn(2, |&byte| byte == b'=');
        let (name, argument) = (parts.next().unwrap_or_default(), parts.next());
        let bytes = match argument.unwrap_or_default() {
            [open @ (b'"' | b'\''), inner @ .., close] if open == close => values::unquote(inner),
            argument => values::unquote(argument),
        };
        let text = String::from_utf8_lossy(&bytes).into_owned();
        self.actions.push(match (name, argument) {
            (b"echo", _) => Action::Echo(argument.map(|_| text)),
            (b"dot" | b".", None) => Action::Dot,
            (b"bell", None) => Action::Terminal("\x07".into()),
            (b"ttyout", Some(_)) => Action::Terminal(text),
            (b"totals", None) => Action::Totals,
            (b"sleep", Some(seconds)) => Action::Sleep(values::number(seconds)?),
            (b"exec", Some(_)) => Action::Run(bytes),
            (b"wait", Some(_)) => Action::Wait(cli::take_over_signal(&text)?),
            _ => {
                return Err(
                    "expected echo[=TEXT], dot, bell, ttyout=TEXT, totals, sleep=N, wait=SIGNAL or exec=COMMAND".into(),
                );
            }
        });
        Ok(())
    }

    pub fn are_wanted(&self) -> bool {
        self.interval.is_some() || !self.actions.is_empty()
    }
}

pub struct Counter {
    flags: Checkpoints,
    bytes: AtomicU64,
    record_size: u64,
    is_writing: bool,
    /// Where dots go.
    output: Standard,
    shell: Shell,
    start: Instant,
}

impl Counter {
    /// Has the operation of `settings` report to a new counter, if any is needed.
    pub fn install(settings: &mut Settings, operation: Operation, stdout_has_data: bool) -> Option<Arc<Self>> {
        let is_needed = |flags: &Checkpoints| flags.totals || !flags.signals.is_empty() || flags.are_wanted();
        let mut flags = Some(settings.checkpoints.clone()).filter(is_needed)?;
        if flags.are_wanted() && flags.actions.is_empty() {
            flags.actions.push(Action::Echo(None));
        }
        let counter = Arc::new(Self {
            flags,
            bytes: AtomicU64::new(0),
            record_size: settings.write.flags.record_size,
            is_writing: operation.writes(),
            output: if stdout_has_data { Standard::Error } else { Standard::Output },
            shell: Shell::new(settings, operation),
            start: Instant::now(),
        });
        let shared = Arc::clone(&counter);
        let meter = if operation.writes() { &mut settings.write.flags.meter } else { &mut settings.read.flags.meter };
        *meter = Some(Meter(Arc::new(move |len| shared.count(len))));
        Some(counter)
    }

    fn count(&self, len: u64) {
        let (before, interval) =
            (self.bytes.fetch_add(len, Ordering::Relaxed), self.flags.interval.unwrap_or(DEFAULT_INTERVAL));
        if self.flags.signals.iter().any(|signal| signal.swap(false, Ordering::Relaxed)) {
            self.print_totals(before);
        }
        let passed = |bytes: u64| bytes / self.record_size / interval;
        for record in (passed(before)..passed(before + len)).map(|checkpoint| (checkpoint + 1) * interval) {
            self.flags.actions.iter().for_each(|action| self.act(action, record));
        }
    }

    /// A sign of life that cannot be given is no reason to stop.
    fn act(&self, action: &Action, record: u64) {
        match action {
            Action::Echo(None) => {
                say(&format!("{} checkpoint {record}", if self.is_writing { "Write" } else { "Read" }))
            }
            Action::Echo(Some(text)) => say(&self.expand(text, record)),
            Action::Dot => drop({ self.output }.write_all(b".")),
            Action::Terminal(text) => {
                let terminal = File::options().write(true).open("/dev/tty");
                drop(terminal.and_then(|mut terminal| terminal.write_all(self.expand(text, record).as_bytes())));
            }
            Action::Totals => self.print_totals(record * self.record_size),
            Action::Sleep(seconds) => std::thread::sleep(Duration::from_secs(*seconds)),
            Action::Wait(signal) => {
                while !signal.swap(false, Ordering::Relaxed) {
                    std::thread::sleep(POLL);
                }
            }
            Action::Run(text) => {
                let mut command = self.shell.command(cli::bytes_path(text).as_os_str());
                if let Err(error) = command.env("TAR_CHECKPOINT", record.to_string()).status() {
                    say(&format!("cannot run the checkpoint's command: {}", cli::describe(&error)));
                }
            }
        }
    }

    /// Fills in `%u`, `%s`, `%d`, `%T`, `%t`, `%c` and `%*`, which may have an argument in braces after the `%`.
    fn expand(&self, template: &str, record: u64) -> String {
        let (mut text, mut rest) = (String::new(), template);
        while let Some((before, after)) = rest.split_once('%') {
            let braced = after.strip_prefix('{').and_then(|after| after.split_once('}'));
            let (argument, mut after) =
                (braced.map(|(argument, _)| argument), braced.map_or(after, |(_, after)| after).chars());
            text += before;
            // Only a time format that is not understood can fail, and it then adds nothing.
            let _ = match after.next() {
                Some('u') => write!(text, "{record}"),
                Some('s') => write!(text, "{}", if self.is_writing { "write" } else { "read" }),
                Some('d') => write!(text, "{}", self.start.elapsed().as_secs()),
                Some('t') => write!(text, "{}", chrono::Local::now().format(argument.unwrap_or("%c"))),
                Some('c') => write!(text, "{}", self.expand("%{%Y-%m-%d %H:%M:%S}t: %ds, %{read,wrote}T%*\r", record)),
                Some('T') => {
                    let word = argument
                        .unwrap_or("R,W")
                        .split(',')
                        .nth(self.is_writing.into())
                        .filter(|word| !word.is_empty());
                    write!(
                        text,
                        "{}{}",
                        word.map(|word| format!("{word}: ")).unwrap_or_default(),
                        self.amount(record * self.record_size)
                    )
                }
                Some('*') => {
                    let width = argument.and_then(|width| width.parse::<u8>().ok()).unwrap_or(80);
                    text = format!("{text:0$}", usize::from(width));
                    Ok(())
                }
                other => write!(text, "%{}", other.map(String::from).unwrap_or_default()),
            };
            rest = after.as_str();
        }
        text + rest
    }

    fn amount(&self, bytes: u64) -> String {
        let rate = bytes as f64 / self.start.elapsed().as_secs_f64().max(f64::MIN_POSITIVE);
        let [size, rate] = [bytes, rate as u64].map(|bytes| cli::human_size(bytes).replace(' ', ""));
        format!("{bytes} ({size}, {rate}/s)")
    }

    fn print_totals(&self, bytes: u64) {
        let line =
            format!("Total bytes {}: {}\n", if self.is_writing { "written" } else { "read" }, self.amount(bytes));
        drop(Standard::Error.write_all(line.as_bytes()));
    }

    pub fn finish(&self) {
        if self.flags.totals {
            self.print_totals(self.bytes.load(Ordering::Relaxed));
        }
    }
}
