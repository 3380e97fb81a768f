//! massic against other libraries, on the same work in one run.
//!
//!     cargo run --release --manifest-path benches/peers/Cargo.toml

#[path = "../../../src/bench/ellipses.rs"]
mod ellipses;
mod frames;
mod points;
#[path = "../../../src/bench/timing.rs"]
mod timing;

use std::convert::Infallible;
use std::time::Instant;

use timing::Summary;

/// Times `count` jobs, interleaved.
fn race(count: usize, rounds: usize, mut run: impl FnMut(usize)) -> Vec<Summary> {
    let Ok(times) = timing::interleave::<Infallible>(count, rounds, |job, repeats| {
        // Otherwise a job would start on cores and caches as the one before it left them.
        run(job);
        let started: Instant = Instant::now();
        (0..repeats).for_each(|_| run(job));
        Ok(started.elapsed())
    });
    times
}

/// Prints each contender's time, its ratio to the first's, and a remark.
fn print_table(title: &str, names: &[String], times: &[Summary], remarks: &[String]) {
    println!("\n{title}");
    for ((name, time), remark) in names.iter().zip(times).zip(remarks) {
        let (spread, ratio): (f64, f64) =
            (100.0 * time.spread / time.median, time.median / times[0].median);
        println!(
            "  {name:34}{:>12.1} µs ±{spread:>3.0}% {ratio:>9.2}×   {remark}",
            time.median / 1e3
        );
    }
}

fn main() {
    println!(
        "Medians of interleaved samples, with the interquartile range and the ratio to the first line."
    );
    points::compare(14);
    points::compare(22);
    frames::compare();
}
