//! The selection's equation and elements, ready to be copied.

use std::sync::Arc;

use egui::{Label, RichText, Sense, Ui};

use super::UiState;
use crate::Kind;
use crate::app::facts::Facts;
use crate::display::elements::steps;
use crate::scene::group::Group;
use crate::scene::style::Show;

const SHOWN_DIGITS: usize = 5;
const COPIED_DIGITS: usize = 17;

/// What is worked out for the panels when the selection changes.
pub(super) struct Described {
    group: Arc<Group>,
    /// None for a family.
    facts: Option<Facts>,
    step_count: usize,
}

impl UiState {
    /// Describes the selection or, in a pencil, the member under the cursor.
    fn described(&mut self) -> Option<&Described> {
        let hovered = self
            .session
            .preview
            .as_ref()
            .filter(|_| self.session.placing.is_none())
            .and_then(|scene| scene.groups.last());
        let group = hovered.cloned().or_else(|| self.session.selection())?;
        self.described.take_if(|described| !Arc::ptr_eq(&described.group, &group));
        Some(self.described.get_or_insert_with(|| {
            group.precision.apply(|| {
                let member = group.members.first().filter(|_| group.members.len() == 1);
                let count = |conic: crate::Conic<_>| {
                    let when = |show: Show, count: &dyn Fn() -> usize| {
                        if group.style.show.has(show) { count() } else { 0 }
                    };
                    when(Show::Construction, &|| steps(&conic, group.style.by_compass).len())
                        .max(when(Show::Canonical, &|| conic.canonical_chain().len()))
                };
                let step_count = member.and_then(|member| member.shape.conic()).map_or(0, count);
                Described {
                    facts: member.map(|member| Facts::of(&group, member)),
                    step_count,
                    group: group.clone(),
                }
            })
        }))
    }

    /// The steps of the selection's construction; none if it shows none.
    pub(super) fn step_count(&mut self) -> usize {
        self.described().map_or(0, |described| described.step_count)
    }

    pub(super) fn elements(&mut self, ui: &mut Ui) {
        let copied = match self.described() {
            None => ui
                .label(RichText::new("Select a curve to see its elements.").weak())
                .clicked()
                .then(String::new),
            Some(Described { facts: Some(facts), .. }) => list(ui, facts),
            Some(Described { group, .. }) => {
                census(ui, group);
                None
            }
        };
        if let Some(text) = copied.filter(|text| !text.is_empty()) {
            self.session.tell(format_args!("Copied {}", text.lines().next().unwrap_or("")));
            ui.ctx().copy_text(text);
        }
    }
}

/// Returns what the user asked to copy.
fn list(ui: &mut Ui, facts: &Facts) -> Option<String> {
    let mut copied = None;
    ui.horizontal(|ui| {
        ui.heading(facts.kind());
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), |ui| {
            ui.button("JSON")
                .on_hover_text("Copy all as JSON")
                .clicked()
                .then(|| copied = Some(facts.to_json().to_string()));
            ui.button("Copy")
                .on_hover_text("Copy all as text")
                .clicked()
                .then(|| copied = Some(facts.to_text()));
        });
    });
    ui.spacing_mut().item_spacing.y = 1.0;
    let rows = facts.rows(SHOWN_DIGITS).zip(facts.rows(COPIED_DIGITS));
    for ((heading, lines), (_, exact)) in
        rows.filter(|((heading, _), _)| heading != "control" && heading != "whole")
    {
        ui.add_space(5.0);
        ui.label(RichText::new(heading).small().weak());
        for (line, exact) in lines.iter().zip(exact) {
            let label =
                Label::new(line.replace("^2", "²").replace('-', "−")).sense(Sense::click()).wrap();
            ui.add(label).on_hover_text("Click to copy").clicked().then(|| copied = Some(exact));
        }
    }
    copied
}

fn census(ui: &mut Ui, group: &Group) {
    ui.heading(format!("{} members", group.members.len()));
    let kinds: Vec<Kind> = group.precision.apply(|| {
        group
            .members
            .iter()
            .map(|member| member.shape.arc().map_or(Kind::Degenerate, |arc| arc.rough_kind()))
            .collect()
    });
    for (kind, name) in [
        (Kind::Ellipse, "Ellipses"),
        (Kind::Parabola, "Parabolas"),
        (Kind::Hyperbola, "Hyperbolas"),
        (Kind::Degenerate, "Line pairs"),
    ] {
        ui.label(format!("{name}: {}", kinds.iter().filter(|&&other| other == kind).count()));
    }
    ui.add_space(6.0);
    ui.label(
        RichText::new(
            "Point at the canvas to see the member through the cursor, with its elements.",
        )
        .weak(),
    );
}
