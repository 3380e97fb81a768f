//! `massic info`: each curve's facts, for people or as JSON.

use std::io::{self, BufWriter, Write};

use anyhow::Result;
use rayon::prelude::*;

use crate::Scene;
use crate::app::facts::{Facts, surface_json, surface_rows};

pub(super) fn run(scene: &Scene, as_json: bool) -> Result<()> {
    let members: Vec<_> = scene.members().collect();
    let mut output = BufWriter::new(io::stdout().lock());
    let [start, separator, end] =
        if as_json { ["{\"curves\": [\n", ",\n", "\n]"] } else { ["", "\n", ""] };
    output.write_all(start.as_bytes())?;
    for (index, batch) in members.chunks(4096).enumerate() {
        let texts: Vec<String> = batch
            .par_iter()
            .map(|(group, member)| {
                group.precision.apply(|| {
                    let facts = Facts::of(group, member);
                    if as_json { facts.to_json().to_string() } else { facts.to_text() }
                })
            })
            .collect();
        write!(output, "{}{}", if index > 0 { separator } else { "" }, texts.join(separator))?;
    }
    output.write_all(end.as_bytes())?;
    if as_json {
        let surfaces: Vec<String> =
            scene.surfaces.iter().map(|surface| format!("\n{}", surface_json(surface))).collect();
        let surfaces =
            scene.is_in_space().then(|| format!(", \"patches\": [{}\n]", surfaces.join(",")));
        writeln!(output, "{}}}", surfaces.unwrap_or_default())?;
    }
    for (index, surface) in scene.surfaces.iter().enumerate().filter(|_| !as_json) {
        let gap = if index + members.len() > 0 { "\n" } else { "" };
        writeln!(output, "{gap}{}: {}", surface.name.replace(char::is_control, " "), surface.kind)?;
        surface_rows(surface)[1..]
            .iter()
            .try_for_each(|(heading, text)| writeln!(output, "  {heading:18} {text}"))?;
    }
    Ok(output.flush()?)
}
