//! `massic bench`.

use std::io::{self, Write};

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::BenchArgs;
use super::tell;
use crate::app::bench::{self, ChartFormat, machine};
use crate::app::device::DeviceChoice;
use crate::io::atomic::PendingFile;
use crate::{Backend, Gpu};

pub(super) fn run(arguments: &BenchArgs, choice: &DeviceChoice) -> Result<()> {
    if arguments.list_adapters {
        return Ok(io::stdout().write_all(machine::list(arguments.json).as_bytes())?);
    }
    // A plot that cannot be written should fail before the wait, not after it.
    let format = arguments.plot.as_deref().map(ChartFormat::of).transpose()?;
    if let Some(path) = &arguments.plot {
        PendingFile::new(path).with_context(|| format!("cannot write {}", path.display()))?;
    }
    let gpu = match (choice.backend, &choice.adapter) {
        (Backend::Auto, None) => Gpu::new()
            .inspect_err(|error| tell(format_args!("warning: timing the CPU alone: {error}")))
            .ok(),
        _ => choice.open()?,
    };
    if let Some(gpu) = gpu.as_ref().filter(|gpu| gpu.is_software()) {
        tell(format_args!("warning: {} is a software adapter, not a GPU", gpu.name()));
    }
    if cfg!(debug_assertions) {
        tell("warning: this is a debug build; use --release for times that mean something");
    }
    let bar = ProgressBar::new(1000)
        .with_style(ProgressStyle::with_template("{bar:40} {percent:>3}%  {elapsed}  {msg}")?);
    let outcome = bench::run(gpu, arguments.quick, |share, step| {
        bar.set_position((share * 1e3) as u64);
        bar.set_message(step);
    });
    bar.finish_and_clear();
    let report = outcome?;
    let text = if arguments.json { format!("{:#}\n", report.to_json()) } else { report.to_text() };
    let printed = io::stdout().write_all(text.as_bytes());
    if let (Some(path), Some(format)) = (&arguments.plot, format) {
        report.save_chart(path, format)?;
    }
    Ok(printed?)
}
