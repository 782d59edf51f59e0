//! Showing that long work goes on.

use std::cell::Cell;
use std::sync::OnceLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use sq_fmindex::Progress;

use crate::source::Reader;

const TICK: Duration = Duration::from_millis(200);

/// The bar of the build, which a message must not run into.
static BUILD_BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Runs `work` behind a spinner, which is drawn only if standard error is a terminal.
pub(crate) fn showing<R>(message: impl Into<String>, work: impl FnOnce() -> R) -> R {
    let style = ProgressStyle::with_template("{spinner} {msg} ({elapsed})");
    let spinner = ProgressBar::new_spinner()
        .with_style(style.expect("the template is valid"))
        .with_message(message.into());
    spinner.enable_steady_tick(TICK);
    let result = work();
    spinner.finish_and_clear();
    result
}

/// Runs `print` with the bar off the screen.
pub(crate) fn suspended<R>(print: impl FnOnce() -> R) -> R {
    match BUILD_BAR.get() {
        Some(bar) if !bar.is_finished() => bar.suspend(print),
        _ => print(),
    }
}

/// The share of the input that is in finished shards. It is drawn only if standard error is a terminal.
pub(crate) struct BuildBar {
    bar: ProgressBar,
    /// Counts the bytes read from files.
    read: ProgressBar,
    /// How many of them earlier shards took.
    built: Cell<u64>,
}

impl BuildBar {
    pub(crate) fn start() -> Self {
        let template = "{spinner} [{bar:30}] {percent:>3}% {elapsed:>3} {wide_msg}";
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = ProgressBar::new(1).with_style(style.progress_chars("=> "));
        bar.set_message("listing files");
        if !bar.is_hidden() {
            bar.enable_steady_tick(TICK);
        }
        let bar = BUILD_BAR.get_or_init(|| bar).clone();
        Self { bar, read: ProgressBar::hidden(), built: Cell::new(0) }
    }

    pub(crate) fn expect(&self, bytes: u64) {
        self.bar.set_length(bytes.max(1));
        self.say("reading");
    }

    pub(crate) fn say(&self, message: &'static str) {
        self.bar.set_message(message);
    }

    pub(crate) fn watch(&self, file: Reader) -> Reader {
        Box::new(self.read.wrap_read(file))
    }

    pub(crate) fn bytes_read(&self) -> u64 {
        self.read.position()
    }

    /// Forgets bytes that will be read again.
    pub(crate) fn rewind(&self, bytes_read: u64) {
        self.read.set_position(bytes_read);
    }

    /// Takes the reports of a shard that holds what was read since the last.
    pub(crate) fn shard(&self, number: usize) -> impl FnMut(Progress) {
        let end = self.bytes_read();
        let start = self.built.replace(end).min(end);
        // A stream has no size to expect.
        self.bar.set_length(self.bar.length().unwrap_or(0).max(end));
        move |Progress { stage, fraction, .. }| {
            self.bar.set_position(start + ((end - start) as f64 * fraction) as u64);
            if fraction < 1.0 {
                self.bar.set_message(format!("shard {number}: {stage}"));
            } else {
                self.say("reading");
            }
        }
    }
}

impl Drop for BuildBar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
