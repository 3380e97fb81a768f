//! `massic info`: each curve's facts, for people or as JSON.

use std::io::{self, BufWriter, Write};

use anyhow::Result;
use rayon::prelude::*;

use crate::Scene;
use crate::facts::Facts;

pub(super) fn run(scene: &Scene, as_json: bool) -> Result<()> {
    let members: Vec<_> = scene.members().collect();
    let mut output: BufWriter<io::StdoutLock<'_>> = BufWriter::new(io::stdout().lock());
    let [start, separator, end]: [&str; 3] =
        if as_json { ["{\"curves\": [\n", ",\n", "\n]}\n"] } else { ["", "\n", ""] };
    output.write_all(start.as_bytes())?;
    for (index, batch) in members.chunks(4096).enumerate() {
        let texts: Vec<String> = batch
            .par_iter()
            .map(|(group, member)| {
                group.precision.apply(|| {
                    let facts: Facts = Facts::of(group, member);
                    if as_json { facts.to_json().to_string() } else { facts.to_text() }
                })
            })
            .collect();
        write!(output, "{}{}", if index > 0 { separator } else { "" }, texts.join(separator))?;
    }
    output.write_all(end.as_bytes())?;
    Ok(output.flush()?)
}
