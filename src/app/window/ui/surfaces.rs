//! The controls of a scene's surfaces, and their facts.

use egui::{Align, Button, Layout, RichText, Slider, SliderClamping, Ui};

use super::UiState;
use super::inspector::fields;
use super::widgets::{field, fixed_label, row, section};
use crate::app::window::session::{Session, keys};
use crate::app::window::space::{SURFACES, control_keys, short};
use crate::display::cache::palette;
use crate::display::notation::subscript;
use crate::display::space::solid::color_of;
use crate::geometry::patch::NET_PLACES;
use crate::scene::edit::Edit;
use crate::scene::group::Key;
use crate::scene::numbers::value_of;
use crate::scene::surface::{LAYERS, Surface};
use crate::{MAX_PATCH_DEPTH, Scheme};

/// More surfaces than this are left out of the panels.
const MOST_LISTED: usize = 24;

impl UiState {
    pub(super) fn surface_list(&mut self, ui: &mut Ui) {
        for surface in self
            .session
            .scene()
            .surfaces
            .iter()
            .take(MOST_LISTED)
            .cloned()
            .collect::<Vec<Surface>>()
        {
            ui.push_id(("surface", surface.index), |ui| {
                ui.horizontal(|ui| heading(ui, &mut self.session, &surface));
                section(ui, "Shape", |ui| shape(ui, &mut self.session, &surface));
                section(ui, "Subdivision", |ui| subdivision(ui, &mut self.session, &surface));
                ui.separator();
            });
        }
    }

    pub(super) fn surface_facts(&mut self, ui: &mut Ui) {
        for surface in self.session.scene().surfaces.iter().take(MOST_LISTED) {
            ui.heading(&surface.name);
            for (heading, text) in crate::app::facts::surface_rows(surface) {
                row(ui, heading, |ui| drop(ui.add(egui::Label::new(text).wrap())));
            }
            ui.separator();
        }
    }

    pub(super) fn add_surface_items(&mut self, ui: &mut Ui) {
        for (title, lines) in SURFACES {
            ui.button(title).clicked().then(|| self.session.add_surface(lines));
        }
        let name =
            self.session.selection().and_then(|group| Some(group.members.first()?.name.clone()));
        if ui.add_enabled(name.is_some(), Button::new("Revolution of the selection")).clicked() {
            self.session.add_surface(&format!(
                "revolve = {}",
                toml_edit::Value::from(name.unwrap_or_default())
            ));
        }
    }
}

fn set(
    session: &mut Session,
    surface: &Surface,
    key: &'static str,
    value: impl Into<toml_edit::Value>,
) {
    session.edit(&[Edit::Set(surface.path(&keys(&[key])), value.into())]);
}

fn heading(ui: &mut Ui, session: &mut Session, surface: &Surface) {
    let mut is_visible = !surface.is_hidden;
    ui.checkbox(&mut is_visible, "")
        .on_hover_text("Show or hide")
        .changed()
        .then(|| set(session, surface, "hidden", !is_visible));
    let mut color = color_of(surface, &palette(session.scene(), &session.options));
    ui.spacing_mut().interact_size.x = 22.0;
    if ui.color_edit_button_srgb(&mut color.rgb).on_hover_text("Colour").changed() {
        set(session, surface, "color", color.to_hex());
    }
    ui.label(&surface.name);
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let delete = Button::new("✕").frame_when_inactive(false);
        ui.add(delete).on_hover_text("Delete").clicked().then(|| session.delete_surface(surface));
        ui.label(RichText::new(surface.kind).weak());
    });
}

/// A slider and a field for one length, or a field for each of several.
fn lengths(ui: &mut Ui, session: &mut Session, path: Vec<Key>) {
    if let Some(mut length) =
        session.scene().value_at(&path).and_then(|value| value_of(value.expression()?))
    {
        // The slider's range must not change under the cursor.
        let (id, fitting) =
            (ui.scope_id().with("most"), 10f64.powf((length.max(1e-30) * 1.01).log10().ceil()));
        let is_held = ui.input(|input| input.pointer.any_down());
        let most = ui.data_mut(|data| {
            let most: &mut f64 = data.get_temp_mut_or(id, 10.0);
            *most = if is_held || length == 0.0 {
                *most
            } else {
                fitting.max(most.min(10.0 * fitting))
            };
            *most
        });
        ui.spacing_mut().slider_width = ui.available_width() - 70.0;
        if ui
            .add(
                Slider::new(&mut length, 0.0..=most)
                    .clamping(SliderClamping::Never)
                    .smart_aim(false)
                    .show_value(false),
            )
            .changed()
        {
            session.edit(&[Edit::Set(path.clone(), short(length, most))]);
        }
    }
    fields(ui, session, &path, ui.available_width());
}

fn shape(ui: &mut Ui, session: &mut Session, surface: &Surface) {
    for &name in surface.parameters() {
        let path = surface.path(&keys(&[surface.form, name]));
        if session.scene().value_at(&path).is_some() {
            ui.push_id(name, |ui| {
                row(ui, &name.replace("semi_", "").replace("mu", "μ"), |ui| {
                    lengths(ui, session, path)
                })
            });
        }
    }
    for place in NET_PLACES.into_iter().filter(|_| surface.form == "net") {
        ui.push_id(place, |ui| ui.horizontal(|ui| control(ui, session, surface, place)));
    }
    if surface.form == "net" {
        ui.label(RichText::new("x, y, z and the mass, which is 0 for a vector").weak());
    }
    if surface.reach.is_some() || surface.form == "revolve" {
        row(ui, "box", |ui| {
            let shown =
                surface.reach.map_or(String::new(), |reach| short(reach, reach).to_string());
            if let Some(text) = field(ui, "box", &shown, ui.available_width()) {
                session.set_expression(surface.path(&keys(&["box"])), &text);
            }
        });
    }
}

fn control(ui: &mut Ui, session: &mut Session, surface: &Surface, place: [usize; 2]) {
    let mut path = surface.path(&control_keys(place));
    let Some(entry) = session.scene().value_at(&path).cloned() else { return };
    let inner = entry.coordinates_key();
    let usual = if inner == Some("vector") { "0" } else { "1" };
    path.extend(inner.map(Key::Name));
    fixed_label(ui, &format!("P{}", place.map(subscript).concat()), 26.0);
    fields(ui, session, &path, ui.available_width() * 0.74);
    let mass = entry.get("weight").and_then(|weight| weight.expression()).unwrap_or(usual);
    if let Some(text) = field(ui, "mass", mass, ui.available_width()) {
        session.set_net_mass(surface, place, &text);
    }
}

fn subdivision(ui: &mut Ui, session: &mut Session, surface: &Surface) {
    row(ui, "Depth", |ui| {
        let mut depth = surface.depth as u32;
        ui.spacing_mut().slider_width = ui.available_width() - 56.0;
        ui.add(Slider::new(&mut depth, 0..=MAX_PATCH_DEPTH))
            .changed()
            .then(|| set(session, surface, "depth", i64::from(depth)));
    });
    row(ui, "Scheme", |ui| {
        for (name, scheme) in [("affine", Scheme::Affine), ("projective", Scheme::Projective)] {
            ui.selectable_label(scheme == surface.scheme, name)
                .clicked()
                .then(|| set(session, surface, "scheme", name));
        }
    });
    ui.columns(2, |columns| {
        for (index, layer) in LAYERS.into_iter().enumerate() {
            let mut is_on = surface.layers.contains(&layer);
            if columns[index / 2].checkbox(&mut is_on, layer).changed() {
                let is_listed = |other: &&str| {
                    if *other == layer { is_on } else { surface.layers.contains(other) }
                };
                set(
                    session,
                    surface,
                    "show",
                    LAYERS.into_iter().filter(is_listed).collect::<toml_edit::Value>(),
                );
            }
        }
    });
}
