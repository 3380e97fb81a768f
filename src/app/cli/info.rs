//! `massic info`: each curve's facts, for people or as JSON.

use std::io::{self, BufWriter, Write};

use anyhow::Result;
use rayon::prelude::*;

use crate::app::facts::{Facts, surface_json, surface_rows};
use crate::eval::Scene;
use crate::eval::group::Group;

/// The curves whose facts are in memory at one time.
const GROUPS_PER_BATCH: usize = 4096;

/// The facts of each member.
fn describe(group: &Group, as_json: bool) -> Vec<String> {
    let text = |member| {
        let facts = Facts::of(group, member);
        if as_json { facts.to_json().to_string() } else { facts.to_text() }
    };
    group.members.par_iter().map(|member| group.precision.apply(|| text(member))).collect()
}

pub(super) fn run(scene: &Scene, as_json: bool) -> Result<()> {
    let mut output = BufWriter::new(io::stdout().lock());
    let [start, separator, end] =
        if as_json { ["{\"curves\": [\n", ",\n", "\n]"] } else { ["", "\n", ""] };
    output.write_all(start.as_bytes())?;
    let mut is_first = true;
    for start in (0..scene.group_count()).step_by(GROUPS_PER_BATCH) {
        let positions = start..scene.group_count().min(start + GROUPS_PER_BATCH);
        let texts = positions
            .into_par_iter()
            .map(|position| Ok(describe(&*scene.transient_group(scene.id_at(position))?, as_json)));
        for text in texts.collect::<Result<Vec<_>>>()?.into_iter().flatten() {
            write!(output, "{}{text}", if std::mem::take(&mut is_first) { "" } else { separator })?;
        }
    }
    output.write_all(end.as_bytes())?;
    if as_json {
        let surfaces: Vec<String> =
            scene.surfaces().iter().map(|surface| format!("\n{}", surface_json(surface))).collect();
        let surfaces =
            scene.is_in_space().then(|| format!(", \"patches\": [{}\n]", surfaces.join(",")));
        writeln!(output, "{}}}", surfaces.unwrap_or_default())?;
    }
    for (index, surface) in scene.surfaces().iter().enumerate().filter(|_| !as_json) {
        let gap = if index > 0 || !is_first { "\n" } else { "" };
        writeln!(output, "{gap}{}: {}", surface.name.replace(char::is_control, " "), surface.kind)?;
        surface_rows(surface)[1..]
            .iter()
            .try_for_each(|(heading, text)| writeln!(output, "  {heading:18} {text}"))?;
    }
    Ok(output.flush()?)
}
