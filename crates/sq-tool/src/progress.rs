//! Showing that long work goes on.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

/// Runs `work` behind a spinner, which is drawn only if standard error is a terminal.
pub(crate) fn showing<R>(message: impl Into<String>, work: impl FnOnce() -> R) -> R {
    let style = ProgressStyle::with_template("{spinner} {msg} ({elapsed})");
    let spinner = ProgressBar::new_spinner()
        .with_style(style.expect("the template is valid"))
        .with_message(message.into());
    spinner.enable_steady_tick(Duration::from_millis(200));
    let result = work();
    spinner.finish_and_clear();
    result
}
