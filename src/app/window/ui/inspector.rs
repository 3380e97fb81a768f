//! The controls of the selected curve or pencil.

use egui::{DragValue, RichText, Slider, SliderClamping, Ui};

use super::UiState;
use super::widgets::{field, fixed_label, row, section};
use crate::app::window::editing::is_switchable;
use crate::app::window::session::{Session, keys};
use crate::display::notation::subscript;
use crate::geometry::Arithmetic;
use crate::scene::group::{ControlHandle, Group, Key, Section};
use crate::scene::style::{SHOW_NAMES, Show};
use crate::{MAX_DEPTH, Scheme};

/// The numbers of a form that are not points, after their labels. Those that a group has are shown.
const NUMBERS: [(&str, &[&str]); 19] = [
    ("Equation", &["equation"]),
    ("Directrix", &["directrix"]),
    ("e", &["eccentricity"]),
    ("a, b", &["ellipse", "semi_axes"]),
    ("Angle", &["ellipse", "angle"]),
    ("Angles", &["ellipse", "angles"]),
    ("Angles", &["circle", "angles"]),
    ("Bulge", &["circle", "bulge"]),
    ("Radius", &["circle", "radius"]),
    ("Form", &["pseudo_circle", "form"]),
    ("x(t)", &["rational", "x"]),
    ("y(t)", &["rational", "y"]),
    ("w(t)", &["rational", "w"]),
    ("Range", &["range"]),
    ("Masses", &["masses"]),
    ("Tangent", &["tangent"]),
    ("Polar", &["polar"]),
    ("Parameter", &["parameter"]),
    ("Curvature", &["curvature"]),
];

const MASS_SLIDER: std::ops::RangeInclusive<f64> = -3.0..=3.0;

impl UiState {
    pub(super) fn inspector(&mut self, ui: &mut Ui) {
        let (Some(position), Some(group)) = (self.session.selected, self.session.selection())
        else {
            if !self.session.scene().groups.is_empty() {
                ui.separator();
                ui.label(
                    RichText::new("Select a curve, here or on the canvas, to edit it.").weak(),
                );
            }
            return;
        };
        ui.push_id(position, |ui| {
            self.stepping(ui, &group);
            let session = &mut self.session;
            section(ui, "Definition", |ui| definition(ui, session, &group));
            if !session.scene().is_in_space() {
                section(ui, "Subdivision", |ui| subdivision(ui, session, &group, position));
                section(ui, "Layers", |ui| layers(ui, session, &group));
            }
        });
    }

    /// Moves on or back in the selection's construction.
    pub(super) fn change_step(&mut self, by: f64) {
        if let (Some(group), count @ 1..) = (self.session.selection(), self.step_count()) {
            let step = (group.style.step.unwrap_or(f64::INFINITY).min(count as f64).round() + by)
                .clamp(0.0, count as f64);
            self.session.set(&group, "step", step as i64);
        }
    }

    /// The sliders of a construction's step and of t, for the layers that use them.
    fn stepping(&mut self, ui: &mut Ui, group: &Group) {
        let count = self.step_count();
        let has_t =
            group.style.show.has(Show::Casteljau) || group.style.show.has(Show::OsculatingCircle);
        if count == 0 && !has_t {
            return;
        }
        section(ui, "Step through", |ui| {
            if count > 0 {
                row(ui, "Step", |ui| {
                    let mut step =
                        group.style.step.map_or(count, |step| step.ceil() as usize).min(count);
                    ui.button("◀")
                        .on_hover_text("Previous step (,)")
                        .clicked()
                        .then(|| self.change_step(-1.0));
                    ui.button("▶")
                        .on_hover_text("Next step (.)")
                        .clicked()
                        .then(|| self.change_step(1.0));
                    ui.spacing_mut().slider_width = ui.available_width() - 52.0;
                    ui.add(Slider::new(&mut step, 0..=count))
                        .changed()
                        .then(|| self.session.set(group, "step", step as i64));
                });
            }
            if has_t {
                row(ui, "t", |ui| {
                    let mut t = group.style.t.to_f64();
                    ui.spacing_mut().slider_width = ui.available_width() - 60.0;
                    if ui
                        .add(
                            Slider::new(&mut t, 0.0..=1.0)
                                .clamping(SliderClamping::Never)
                                .max_decimals(3),
                        )
                        .changed()
                    {
                        self.session.set(group, "t", (t * 1e3).round() / 1e3);
                    }
                });
            }
        });
    }
}

fn definition(ui: &mut Ui, session: &mut Session, group: &Group) {
    row(ui, "Name", |ui| {
        field(ui, "name", &group.name, ui.available_width())
            .into_iter()
            .for_each(|name| session.rename(group, &name));
    });
    for (index, given) in group.given.iter().enumerate() {
        ui.push_id(index, |ui| given_rows(ui, session, group, given, index));
    }
    for (label, path) in NUMBERS {
        let path = group.path(&keys(path));
        if session.scene().value_at(&path).is_some_and(|value| value.entries().is_empty()) {
            ui.push_id(label, |ui| {
                row(ui, label, |ui| fields(ui, session, &path, ui.available_width()))
            });
        }
    }
    let has = |key: &'static str| session.scene().value_at(&group.path(&keys(&[key]))).is_some();
    if group.section == Section::Pencil
        && !["through", "parameter", "curvature"].into_iter().any(has)
    {
        members(ui, session, group);
    }
    let mut is_whole = group.is_whole;
    if ui.checkbox(&mut is_whole, "Whole curve, not only the arc").changed() {
        session.set(group, "whole", is_whole);
    }
}

/// A field for a number, or one for each number of a list.
pub(super) fn fields(ui: &mut Ui, session: &mut Session, path: &[Key], width: f32) {
    let Some(value) = session.scene().value_at(path).cloned() else { return };
    let items = match value.list("") {
        Ok(items) => items
            .iter()
            .enumerate()
            .map(|(index, item)| ([path, &[Key::Index(index)]].concat(), item.expression()))
            .collect(),
        Err(_) => vec![(path.into(), value.expression())],
    };
    let gap = ui.spacing().item_spacing.x;
    let each = ((width + gap) / items.len() as f32 - gap).max(16.0);
    for (index, (path, written)) in items.into_iter().enumerate() {
        if let Some(text) = field(ui, index, written.unwrap_or(""), each) {
            session.set_expression(path, &text);
        }
    }
}

fn given_rows(
    ui: &mut Ui,
    session: &mut Session,
    group: &Group,
    given: &ControlHandle,
    index: usize,
) {
    let is_control = given.keys[0] == Key::Name("control");
    let name =
        if given.label.is_empty() { format!("P{}", subscript(index)) } else { given.label.into() };
    ui.horizontal(|ui| {
        fixed_label(ui, &name, 24.0);
        let (symbol, hint) = if given.value.is_vector() {
            ("↗", "A vector: make it a point")
        } else {
            ("●", "A point: make it a vector")
        };
        let switch = egui::Button::new(symbol).min_size(egui::vec2(32.0, 0.0));
        if ui.add_enabled(is_switchable(given), switch).on_hover_text(hint).clicked() {
            session.switch_kind(group, given);
        }
        fields(ui, session, &group.path(&given.keys), ui.available_width());
    });
    let has_shoulder = session.scene().value_at(&group.path(&keys(&["shoulder"]))).is_some();
    let Some(written) = session.written_mass(group, given).filter(|_| is_control && !has_shoulder)
    else {
        return;
    };
    ui.horizontal(|ui| {
        fixed_label(ui, "", 24.0);
        fixed_label(ui, "mass", 32.0);
        let mut mass = crate::scene::numbers::value_of(&written).unwrap_or(1.0);
        ui.spacing_mut().slider_width = ui.available_width() - 70.0;
        if ui
            .add(
                Slider::new(&mut mass, MASS_SLIDER)
                    .clamping(SliderClamping::Never)
                    .smart_aim(false)
                    .show_value(false),
            )
            .changed()
        {
            session.slide_mass(group, given, mass);
        }
        if let Some(text) = field(ui, "mass", &written, ui.available_width()) {
            session.set_mass(group, given, &text);
        }
    });
}

fn members(ui: &mut Ui, session: &mut Session, group: &Group) {
    let written = |session: &Session, key: &'static str| {
        session.scene().value_at(&group.path(&keys(&[key]))).cloned()
    };
    row(ui, "Members", |ui| {
        let count = written(session, "count")
            .and_then(|value| crate::scene::numbers::value_of(value.expression()?));
        let mut count = count.map_or(crate::scene::DEFAULT_MEMBERS, |count| count as u32);
        ui.spacing_mut().slider_width = ui.available_width() - 56.0;
        if ui
            .add(
                Slider::new(&mut count, 1..=1000).logarithmic(true).clamping(SliderClamping::Edits),
            )
            .changed()
        {
            session.set(group, "count", i64::from(count));
        }
    });
    row(ui, "", |ui| {
        for (key, label) in [("parabolas", "Parabolas"), ("degenerate", "Line pairs")] {
            let mut is_on = written(session, key).is_some_and(|value| value.flag() == Ok(true));
            ui.checkbox(&mut is_on, label).changed().then(|| session.set(group, key, is_on));
        }
    });
}

fn subdivision(ui: &mut Ui, session: &mut Session, group: &Group, position: usize) {
    row(ui, "Depth", |ui| {
        let mut depth = session.depth(position);
        ui.button("−").clicked().then(|| session.change_depth(-1));
        if ui
            .add(
                DragValue::new(&mut depth)
                    .range(0..=MAX_DEPTH)
                    .speed(0.08)
                    .update_while_editing(false),
            )
            .changed()
        {
            session.set(group, "depth", i64::from(depth));
        }
        ui.button("+").clicked().then(|| session.change_depth(1));
    });
    row(ui, "Scheme", |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        let current = match group.style.scheme {
            _ if group.style.by_compass => "compass",
            Scheme::Affine => "affine",
            Scheme::Projective => "projective",
        };
        for name in ["affine", "projective", "compass"] {
            ui.selectable_label(name == current, name)
                .clicked()
                .then(|| session.set(group, "scheme", name));
        }
    });
}

fn layers(ui: &mut Ui, session: &mut Session, group: &Group) {
    ui.columns(2, |columns| {
        for (index, (name, show)) in SHOW_NAMES.into_iter().enumerate() {
            let (ui, mut is_on) =
                (&mut columns[2 * index / SHOW_NAMES.len()], group.style.show.has(show));
            (ui.spacing_mut().item_spacing.y, ui.spacing_mut().interact_size.y) = (1.0, 18.0);
            ui.checkbox(&mut is_on, name.replace('-', " "))
                .changed()
                .then(|| session.set_shown(group, show, is_on));
        }
    });
    row(ui, "Width", |ui| {
        let mut width =
            group.style.width.unwrap_or(crate::display::primitive_builder::usual_width(group));
        ui.spacing_mut().slider_width = ui.available_width() - 56.0;
        if ui
            .add(
                Slider::new(&mut width, 0.2..=10.0)
                    .clamping(SliderClamping::Edits)
                    .fixed_decimals(1),
            )
            .changed()
        {
            session.set(group, "width", (width * 10.0).round() / 10.0);
        }
    });
}
