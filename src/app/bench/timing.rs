//! Warmed-up, interleaved timing. The comparison with other libraries includes this file too.

use std::time::Duration;

/// A sample repeats a short job until it lasts about this long.
const SAMPLE: Duration = Duration::from_millis(2);

/// Times of one job, in nanoseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Summary {
    pub median: f64,
    /// The interquartile range.
    pub spread: f64,
}

impl Summary {
    pub fn of(mut samples: Vec<f64>) -> Self {
        samples.sort_by(f64::total_cmp);
        let quantile = |share: f64| -> f64 {
            let rank = share * (samples.len() - 1) as f64;
            let (below, above) = (samples[rank.floor() as usize], samples[rank.ceil() as usize]);
            below + (above - below) * rank.fract()
        };
        Self { median: quantile(0.5), spread: quantile(0.75) - quantile(0.25) }
    }
}

/// Times `count` jobs. `run(job, repeats)` returns how long that many runs took. Every round takes
/// one sample of each job, so that a change in the machine's speed meets them all alike.
pub fn interleave<E>(
    count: usize,
    rounds: usize,
    mut run: impl FnMut(usize, u32) -> Result<Duration, E>,
) -> Result<Vec<Summary>, E> {
    let mut repeats = Vec::new();
    for job in 0..count {
        let warm_up = run(job, 1)?;
        let once = if warm_up < SAMPLE { run(job, 2)? / 2 } else { warm_up };
        repeats.push((SAMPLE.div_duration_f64(once) as u32).clamp(1, 10_000));
    }
    let mut samples = vec![Vec::new(); count];
    for _ in 0..rounds {
        for (job, &repeats) in repeats.iter().enumerate() {
            samples[job].push(run(job, repeats)?.as_secs_f64() * 1e9 / f64::from(repeats));
        }
    }
    Ok(samples.into_iter().map(Summary::of).collect())
}
